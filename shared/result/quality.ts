// Flags samples whose counts look wrong. docs/diagnostics.md lists the rules. Nobody is dropped.
import { warning } from '../base/notices.ts';
import { option, type Words, words } from '../base/phrase.ts';
import { quote, withCommas } from '../base/words.ts';
import { quantileOfSorted, sum } from '../numeric/arrays.ts';
import { logGamma } from '../numeric/fast-math.ts';
import type { Study } from '../study/study.ts';
import type { QualityFlag } from './schema.ts';

const FEWEST_CELLS = 5000;
/** Turns a median absolute deviation into the standard deviation of a normal distribution. */
const MAD_TO_SD = 1.4826;

interface Well {
  cells: number;
  positive: number;
  share: number;
}

interface Typical {
  cells: number;
  background: number;
  /** The control's positive share above which its background is high. */
  highBackground: number;
}

type Finding = [code: string, figure: number, text: Words];

const median = (values: number[]): number => quantileOfSorted(Float64Array.from(values).sort(), 0.5);
const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;
const logChoose = (n: number, k: number): number => logGamma(n + 1) - logGamma(k + 1) - logGamma(n - k + 1);

const wellsOf = (counts: number[][]): Well[] =>
  counts.map((row) => {
    const [cells, positive] = [sum(row), sum(row.slice(0, -1))];
    return { cells, positive, share: cells > 0 ? positive / cells : 0 };
  });

/** Fisher's one-sided p-value for a control whose positive share is above the treatment's. */
function fisherP(treatment: Well, control: Well): number {
  const positive = treatment.positive + control.positive;
  const all = logChoose(treatment.cells + control.cells, positive);
  let p = 0;
  for (let x = control.positive; x <= Math.min(positive, control.cells); x++) {
    const term = Math.exp(logChoose(control.cells, x) + logChoose(treatment.cells, positive - x) - all);
    p += term;
    if (term <= 1e-12 * p) break;
  }
  return p;
}

function typicalOf(treatments: Well[], controls: Well[]): Typical {
  // A control with no positive cell counts as half a cell, so that its share has a logarithm.
  const shares = controls.map(({ positive, cells }) => Math.max(positive, 0.5) / Math.max(cells, 1));
  const logs = shares.map(Math.log);
  const centre = median(logs);
  const spread = MAD_TO_SD * median(logs.map((value) => Math.abs(value - centre)));
  return {
    cells: median([...treatments, ...controls].map(({ cells }) => cells)),
    background: median(controls.map(({ share }) => share)),
    highBackground: Math.max(5 * median(shares), Math.exp(centre + 3 * spread)),
  };
}

function findings(treatment: Well, control: Well, typical: Typical): Finding[] {
  const found: Finding[] = [];
  const leaveOut = words`To leave this individual out, use ${option('subset')}.`;
  const fewest = Math.min(treatment.cells, control.cells);
  const enough = Math.max(FEWEST_CELLS, Math.ceil(typical.cells / 10));
  // Where few cells are the rule, dropping such samples would leave almost nobody.
  const advice =
    typical.cells < enough
      ? words`Most samples have as few, so rare responses may be missed.`
      : words`To drop such samples, use ${option('countFilterThreshold', enough - 1)}.`;
  if (fewest < enough)
    found.push([
      'few_cells',
      fewest,
      words`has few cells: ${withCommas(fewest)} in the ${fewest === treatment.cells ? 'stimulated sample' : 'control'}, where the study's median is ${withCommas(typical.cells)}. ${advice}`,
    ]);
  if (control.share > typical.highBackground)
    found.push([
      'high_background',
      control.share,
      words`has a high background: ${percent(control.share)} of the control's cells are positive, where the study's median is ${percent(typical.background)}. ${leaveOut}`,
    ]);
  if (control.share > 3 * treatment.share && fisherP(treatment, control) < 1e-6)
    found.push([
      'control_above_treatment',
      control.share,
      words`has more positive cells in the control (${percent(control.share)}) than after stimulation (${percent(treatment.share)}). The wells may be swapped. ${leaveOut}`,
    ]);
  if (control.share > 0.5)
    found.push([
      'mostly_positive',
      control.share,
      words`has a control in which ${percent(control.share)} of cells are positive. Check the gates. ${leaveOut}`,
    ]);
  return found;
}

/** A cell is positive if it has any marker, whether or not its subset was fitted. With no counts there are no flags. */
export function flagSamples({ individuals, data: { unfiltered } }: Study): QualityFlag[] {
  const [treatments, controls] = [wellsOf(unfiltered.n_s), wellsOf(unfiltered.n_u)];
  if (controls.length === 0) return [];
  const typical = typicalOf(treatments, controls);
  return individuals.flatMap((individual, i) =>
    findings(treatments[i], controls[i], typical).map(([code, figure, text]) => ({
      individual,
      figure,
      ...warning(code, words`${quote(individual)} ${text}`),
    })),
  );
}
