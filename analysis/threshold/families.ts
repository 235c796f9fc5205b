// The distributions that a group's markers can follow.
import gammainc from '@stdlib/math-base-special-gammainc';
import studentCdf from '@stdlib/stats-base-dists-t-cdf';
import { dnorm, pnorm, studentLogConstant } from '../../shared/numeric/distributions.ts';
import { fastLog, logGamma } from '../../shared/numeric/fast-math.ts';

export type Parameters = Record<string, number>;

/** A group's distribution under one posterior draw of its parameters. */
export interface Curve {
  cdf(x: number): number;
  density(x: number): number;
}

export const CURVES = {
  norm: ({ mu, sd }) => ({ cdf: (x) => pnorm((x - mu) / sd), density: (x) => dnorm((x - mu) / sd) / sd }),
  lnorm: ({ mu, sd }) => ({
    cdf: (x) => (x > 0 ? pnorm((Math.log(x) - mu) / sd) : 0),
    density: (x) => (x > 0 ? dnorm((Math.log(x) - mu) / sd) / (sd * x) : 0),
  }),
  gamma: ({ shape, scale }) => {
    const constant = -logGamma(shape) - Math.log(scale);
    return {
      cdf: (x) => (x > 0 ? gammainc(x / scale, shape) : 0),
      density: (x) => (x > 0 ? Math.exp(constant + (shape - 1) * Math.log(x / scale) - x / scale) : 0),
    };
  },
  t: ({ df, mu, sd }) => {
    const constant = studentLogConstant(df) - Math.log(sd);
    return {
      cdf: (x) => studentCdf((x - mu) / sd, df),
      density: (x) => Math.exp(constant - ((df + 1) / 2) * fastLog(1 + ((x - mu) * (x - mu)) / (sd * sd * df))),
    };
  },
  logis: ({ location, scale }) => ({
    cdf: (x) => 1 / (1 + Math.exp((location - x) / scale)),
    density: (x) => {
      const odds = Math.exp(-Math.abs(x - location) / scale);
      return odds / (scale * (1 + odds) * (1 + odds));
    },
  }),
} satisfies Record<string, (parameters: Parameters) => Curve>;

export type Family = keyof typeof CURVES;

/** A posterior that the user fitted elsewhere: its draws, and the distribution function given one draw. */
export interface OwnDistribution {
  draws: Parameters[];
  cdf(x: number, draw: Parameters): number;
}

export const ownCurve = ({ cdf }: OwnDistribution, draw: Parameters, span: number): Curve => ({
  cdf: (x) => cdf(x, draw),
  density: (x) => (cdf(x + 1e-6 * span, draw) - cdf(x - 1e-6 * span, draw)) / (2e-6 * span),
});
