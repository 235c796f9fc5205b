// Checks each group's distribution against its data, samples its posterior, and computes convergence diagnostics.

import { range, unique } from '../../shared/base/collections.ts';
import { InputError, unknownName } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { plural, quoteList } from '../../shared/base/words.ts';
import { minimum } from '../../shared/numeric/arrays.ts';
import { Random } from '../../shared/numeric/random.ts';
import { convergenceOf } from '../../shared/result/diagnostics/convergence.ts';
import { CURVES, type Curve, type Family, type OwnDistribution, ownCurve, type Parameters } from './families.ts';
import type { Group } from './groups.ts';
import { INITIAL, SAMPLERS } from './posteriors.ts';
import type { ChainLengths } from './slice.ts';
import { type Summary, summarise } from './summary.ts';

export interface Sampling extends ChainLengths {
  distributions: Record<string, string | OwnDistribution>;
  /** Initial values, keyed by group and parameter, as in "Evt.mu". */
  init: Record<string, number>;
  replications: number;
  seed: number;
}

export interface GroupFit {
  distribution: string;
  n: number;
  /** R̂ and the effective size are `null` where no MCMC was needed. */
  parameters: Record<string, Summary & { rhat: number | null; ess_bulk: number | null }>;
}

const NAMES = [...Object.keys(CURVES), 'undefined'];

function checkChoices(groups: Group[], { distributions, init }: Sampling): void {
  const names = groups.map(({ name }) => name);
  for (const [name, choice] of Object.entries(distributions)) {
    if (!names.includes(name)) throw unknownName(option('distributions'), 'group', name, names);
    if (typeof choice === 'string' && !NAMES.includes(choice))
      throw unknownName(option('distributions'), 'distribution', choice, NAMES);
  }
  const lacking = names.filter((name) => !(name in distributions));
  if (lacking.length > 0)
    throw new InputError(words`${option('distributions')}: give one for ${quoteList(lacking)} too.`, {
      code: 'missing_option',
    });
  const undefinedGroups = names.filter((name) => distributions[name] === 'undefined');
  if (groups.length === 2 && undefinedGroups.length > 0)
    throw new InputError(
      words`${option('distributions')}: only treatment selection, with ${option('arm')}, has an undefined group.`,
      { code: 'invalid_option' },
    );
  if (groups.length === 4 && undefinedGroups.length !== 1)
    throw new InputError(
      words`${option('distributions')}: exactly one group must be undefined, because randomisation fixes it given the other three. Found: ${quoteList(undefinedGroups)}.`,
      { code: 'invalid_option' },
    );
  const allowed = names.flatMap((name) => (INITIAL[distributions[name] as Family] ?? []).map((p) => `${name}.${p}`));
  for (const key of Object.keys(init))
    if (!allowed.includes(key)) throw unknownName(option('init'), 'MCMC parameter', key, allowed);
}

function drawFamily({ name, values }: Group, family: Family, sampling: Sampling, side: number): Parameters[] {
  if (unique(values).length < 2)
    throw new InputError(
      `The marker is constant in the group ${name} (${plural(values.length, 'value')}), so no distribution can be fitted.`,
      { code: 'invalid_data' },
    );
  if ((family === 'lnorm' || family === 'gamma') && minimum(values) <= 0)
    throw new InputError(
      `${family} needs positive values, but the group ${name} has ${minimum(values)}. Choose norm, t or logis.`,
      { code: 'invalid_data', option: 'distributions' },
    );
  const init = Object.fromEntries((INITIAL[family] ?? []).map((p) => [p, sampling.init[`${name}.${p}`]]));
  return range(sampling.replications).flatMap((chain) =>
    SAMPLERS[family](values, { ...sampling, init, side, random: Random.fromSeed(sampling.seed, `${name}/${chain}`) }),
  );
}

/**
 * Fits every group. `curves` holds one distribution for each draw, and is empty for the group that was left undefined.
 */
export function fitGroups(
  groups: Group[],
  sampling: Sampling,
  side: number,
  span: number,
): { fit: GroupFit; curves: Curve[] }[] {
  checkChoices(groups, sampling);
  const total = sampling.replications * sampling.iterations;
  const convergence = convergenceOf(sampling.replications, sampling.iterations);
  return groups.map((group) => {
    const choice = sampling.distributions[group.name];
    const n = group.values.length;
    if (choice === 'undefined') return { fit: { distribution: choice, n, parameters: {} }, curves: [] };
    const isOwn = typeof choice !== 'string';
    const draws = isOwn
      ? range(total).map((at) => choice.draws[Math.floor((at * choice.draws.length) / total)])
      : drawFamily(group, choice as Family, sampling, side);
    const parameters = Object.keys(draws[0]).map((name) => {
      const series = draws.map((draw) => draw[name]);
      const { rhat = null, ess_bulk = null } =
        !isOwn && choice in INITIAL ? convergence(Float64Array.from(series)) : {};
      return [name, { ...summarise(series), rhat, ess_bulk }];
    });
    return {
      fit: { distribution: isOwn ? 'own' : choice, n, parameters: Object.fromEntries(parameters) },
      curves: draws.map((draw) => (isOwn ? ownCurve(choice, draw, span) : CURVES[choice as Family](draw))),
    };
  });
}
