// Converts a COMPASSResult that the R package saved into one of our results.

import { firstDuplicate, range } from '../base/collections.ts';
import { InputError } from '../base/errors.ts';
import { typeColumns } from '../input/column-types.ts';
import { isTabular, sheetOf } from '../input/formats/r-frames.ts';
import { checkMarkers } from '../input/names/blocks.ts';
import { categoryRow, subsetName } from '../input/subsets.ts';
import { collectTable, openTable } from '../input/table.ts';
import { type Matrix, sum } from '../numeric/arrays.ts';
import { dimensionNames, dimensionsOf, field, isNumbers, type RValue, stringsOf } from '../r/values.ts';
import type { Study } from '../study/study.ts';
import { dataOnlyResult, withFit } from './assemble.ts';
import { measure } from './diagnostics/measure.ts';
import { type Draws, packDraws } from './draws.ts';
import type { FittedResult } from './schema.ts';
import { functionalityScores } from './scores.ts';

const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;

async function metaOf(
  data: RValue | undefined,
  individuals: string[],
  source: string,
): Promise<Pick<Study['data'], 'meta' | 'meta_columns' | 'individual_id'> & Pick<Study, 'meta_types'>> {
  const [id = 'individual'] = stringsOf(field(data, 'individual_id'));
  const frame = field(data, 'meta');
  const table =
    frame && isTabular(frame)
      ? await collectTable(await openTable(sheetOf(frame, undefined, `${source} (meta)`)))
      : { columns: [], rows: [], types: undefined };
  const columns: string[] = table.columns;
  const meta_columns = columns.includes(id) ? columns.filter(Boolean) : [id];
  // R's meta may hold individuals who were not fitted, and in another order.
  const rows = new Map(table.rows.toReversed().map((row) => [row[columns.indexOf(id)], row]));
  const meta = individuals.map((individual) =>
    Object.fromEntries(
      meta_columns.map((name) => [
        name,
        name === id ? individual : (rows.get(individual)?.[columns.indexOf(name)] ?? 'NA'),
      ]),
    ),
  );
  const cells = meta.map((row) => meta_columns.map((name) => row[name]));
  const meta_types = typeColumns({ columns: meta_columns, rows: cells, types: table.types }, [id]);
  return { individual_id: [id], meta_columns, meta, meta_types };
}

/** A result with the probabilities and scores alone. What only draws can give is left empty. */
function withoutDraws(study: Study, mean_gamma: Matrix): FittedResult {
  const verdict = 'Convergence cannot be judged, because this COMPASSResult was saved without its draws.';
  return {
    ...dataOnlyResult(study, ''),
    fit: {
      ...{ model: 'discrete', call: {}, sampling: null, chain_lengths: [], categories: study.data.categories },
      ...{ mean_gamma, mean_gamma_se: null, mean_alpha_s: [], mean_alpha_u: [] },
      ...{ A_alphas: [], A_alphau: [], A_gamma: [], posterior: { p_s: [], p_u: [], diff: [], logd: [] } },
    },
    scores: { ...functionalityScores(study, mean_gamma), FS_lower: [], FS_upper: [], PFS_lower: [], PFS_upper: [] },
    diagnostics: {
      ...{ converged: false, verdict, problems: [], advice: null, criteria_met: null, unmet_criteria: [] },
      ...{ max_rhat: null, min_ess_bulk: null, min_ess_tail: null, max_mean_gamma_se: null, mpsrf: null },
      quantities: [],
    },
  };
}

const unusable = (source: string, name: string): InputError =>
  new InputError(`${source}: this COMPASSResult has no usable ${name}.`, { code: 'invalid_data' });

const isBit = (value: number): boolean => value === 0 || value === 1;

/** Returns a function that reads an R array by flat index, and throws on an element that is not valid. */
function arrayIn(
  source: string,
  list: RValue | undefined,
  name: string,
  extents: number[],
  isValid: (value: number) => boolean,
): (at: number) => number {
  const value = field(list, name);
  if (!isNumbers(value) || String(dimensionsOf(value, extents.length)) !== String(extents))
    throw unusable(source, name);
  return (at) => {
    if (!isValid(value.at(at))) throw unusable(source, name);
    return value.at(at);
  };
}

/** There are no `draws` if the object was saved without them. */
export async function resultFromR(object: RValue, source: string): Promise<{ result: FittedResult; draws?: Draws }> {
  const [fit, data] = [field(object, 'fit'), field(object, 'data')];
  const lacking = (name: string): InputError => unusable(source, name);
  const hasDraws = ['gamma', 'alpha_s', 'alpha_u'].every((name) => isNumbers(field(fit, name)));
  const [I, K, T = 1] =
    (hasDraws ? dimensionsOf(field(fit, 'gamma'), 3) : dimensionsOf(field(fit, 'mean_gamma'), 2)) ?? [];
  if (!(I > 0 && K > 1 && T > 0)) throw lacking(hasDraws ? 'fit$gamma' : 'fit$gamma or fit$mean_gamma');
  const matrixIn = (list: RValue | undefined, name: string, isValid: (value: number) => boolean): Matrix => {
    const at = arrayIn(source, list, name, [I, K], isValid);
    return range(I).map((i) => range(K).map((k) => at(k * I + i)));
  };
  const hasCounts = hasDraws || ['n_s', 'n_u'].every((name) => isNumbers(field(data, name)));
  const [n_s, n_u] = ['n_s', 'n_u'].map((name) => (hasCounts ? matrixIn(data, name, isCount) : []));

  const columns = dimensionNames(field(fit, 'categories'), 1);
  const markers = columns.at(-1) === 'Counts' ? columns.slice(0, -1) : columns;
  checkMarkers(markers, source);
  const flag = arrayIn(source, fit, 'categories', [K, columns.length], isBit);
  const masks = range(K).map((k) => sum(markers.map((_, bit) => flag(bit * K + k) << bit)));
  if (masks[K - 1] !== 0 || firstDuplicate(masks) !== undefined) throw lacking('categories, with the null last');
  const individuals = [field(fit, 'gamma'), field(data, 'n_s'), field(fit, 'mean_gamma')]
    .map((value) => dimensionNames(value, 0))
    .find((names) => names.length === I);
  if (!individuals) throw lacking('names of individuals');
  const subsets = masks.map((mask) => subsetName(mask, markers));
  const categories = masks.map((mask) => categoryRow(mask, markers));
  const { meta_types, ...described } = await metaOf(data, individuals, source);
  const study: Study = {
    individuals,
    markers,
    subsets,
    data: {
      ...{ n_s, n_u, counts_s: n_s.map(sum), counts_u: n_u.map(sum), categories },
      ...described,
      sample_id: stringsOf(field(data, 'sample_id'))[0] ?? null,
      parent: null,
      unfiltered: { subsets, categories, n_s, n_u },
    },
    meta_types,
    excluded: [],
    notes: ['This fit was read from an R object, which holds one chain and only the subsets that were fitted.'],
  };

  if (!hasDraws)
    return {
      result: withoutDraws(
        study,
        matrixIn(fit, 'mean_gamma', (p) => p >= 0 && p <= 1),
      ),
    };
  const [alphaU, alphaS] = ['alpha_u', 'alpha_s'].map((name) =>
    arrayIn(source, fit, name, [T, K], (value) => value > 1e-300 && value < 1e300),
  );
  const gamma = arrayIn(source, fit, 'gamma', [I, K, T], isBit);
  const draws = packDraws(
    { individuals: I, subsets: K, chainLengths: [T] },
    (t, k) => alphaU(k * T + t),
    (t, k) => alphaS(k * T + t),
    (i, k, t) => gamma((t * K + k) * I + i),
  );
  const [A_alphas, A_alphau, A_gamma] = ['A_alphas', 'A_alphau', 'A_gamma'].map((name) => {
    const rates = field(fit, name);
    return isNumbers(rates) ? range(rates.length).map(rates.at) : [];
  });
  return {
    result: withFit(dataOnlyResult(study, ''), draws, measure(study, draws), {
      call: {},
      sampling: null,
      A_alphas,
      A_alphau,
      A_gamma,
    }),
    draws,
  };
}
