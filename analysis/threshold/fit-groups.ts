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
import { type Summary, summarise } from './summary.ts';

/** One number for all groups, or numbers keyed by group. A group that is left out gets the default. */
export type PerGroup = number | Record<string, number>;

export const DEFAULT_SWEEPS = { burn_in: 200, thin: 3 };

export interface Sampling {
  distributions: Record<string, string | OwnDistribution>;
  /** Initial values, keyed by group and parameter, as in "Evt.mu". A list has one value for each chain. */
  init: Record<string, number | number[]>;
  burn_in: PerGroup;
  thin: PerGroup;
  iterations: number;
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

function checkChoices(groups: Group[], { distributions }: Sampling): void {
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
}

function checkChains(groups: Group[], sampling: Sampling): void {
  const { distributions, init, replications } = sampling;
  const names = groups.map(({ name }) => name);
  const parametersOf = (name: string): string[] => INITIAL[distributions[name] as Family] ?? [];
  const allowed = names.flatMap((name) => parametersOf(name).map((p) => `${name}.${p}`));
  for (const [key, start] of Object.entries(init)) {
    if (!allowed.includes(key)) throw unknownName(option('init'), 'MCMC parameter', key, allowed);
    if (Array.isArray(start) && start.length !== replications)
      throw new InputError(
        words`${option('init')}: ${key} has ${plural(start.length, 'value')} for ${plural(replications, 'chain')}. Give one for each chain, or change ${option('replications')}.`,
        { code: 'invalid_option' },
      );
  }
  for (const key of ['burn_in', 'thin'] as const)
    for (const name of typeof sampling[key] === 'number' ? [] : Object.keys(sampling[key])) {
      if (!names.includes(name)) throw unknownName(option(key), 'group', name, names);
      if (parametersOf(name).length === 0)
        throw new InputError(
          words`${option(key)}: the group ${name} has no chain to discard from. Only gamma, t and logis have one.`,
          { code: 'invalid_option' },
        );
    }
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
  const sweeps = (key: keyof typeof DEFAULT_SWEEPS): number => {
    const given = sampling[key];
    return typeof given === 'number' ? given : (given[name] ?? DEFAULT_SWEEPS[key]);
  };
  const lengths = { iterations: sampling.iterations, burn_in: sweeps('burn_in'), thin: sweeps('thin') };
  return range(sampling.replications).flatMap((chain) => {
    const starts = (INITIAL[family] ?? []).map((parameter) => {
      const start = sampling.init[`${name}.${parameter}`];
      return [parameter, Array.isArray(start) ? start[chain] : start];
    });
    const random = Random.fromSeed(sampling.seed, `${name}/${chain}`);
    return SAMPLERS[family](values, { ...lengths, init: Object.fromEntries(starts), side, random });
  });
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
  checkChains(groups, sampling);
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
