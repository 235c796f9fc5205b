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

export async function resultFromR(object: RValue, source: string): Promise<{ result: FittedResult; draws: Draws }> {
  const [fit, data] = [field(object, 'fit'), field(object, 'data')];
  const lacking = (name: string): InputError =>
    new InputError(`${source}: this COMPASSResult has no usable ${name}.`, { code: 'invalid_data' });
  const [I, K, T] = dimensionsOf(field(fit, 'gamma'), 3) ?? [];
  if (!(I > 0 && K > 1 && T > 0)) throw lacking('fit$gamma');
  /** Returns a function that reads an R array by flat index, and throws on an element that is not valid. */
  const arrayIn = (
    list: RValue | undefined,
    name: string,
    extents: number[],
    isValid: (value: number) => boolean,
  ): ((at: number) => number) => {
    const value = field(list, name);
    if (!isNumbers(value) || String(dimensionsOf(value, extents.length)) !== String(extents)) throw lacking(name);
    return (at) => {
      if (!isValid(value.at(at))) throw lacking(name);
      return value.at(at);
    };
  };
  const isBit = (value: number): boolean => value === 0 || value === 1;
  const [n_s, n_u] = ['n_s', 'n_u'].map((name): Matrix => {
    const at = arrayIn(data, name, [I, K], isCount);
    return range(I).map((i) => range(K).map((k) => at(k * I + i)));
  });

  const columns = dimensionNames(field(fit, 'categories'), 1);
  const markers = columns.at(-1) === 'Counts' ? columns.slice(0, -1) : columns;
  checkMarkers(markers, source);
  const flag = arrayIn(fit, 'categories', [K, columns.length], isBit);
  const masks = range(K).map((k) => sum(markers.map((_, bit) => flag(bit * K + k) << bit)));
  if (masks[K - 1] !== 0 || firstDuplicate(masks) !== undefined) throw lacking('categories, with the null last');
  const individuals = [field(fit, 'gamma'), field(data, 'n_s')]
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

  const [alphaU, alphaS] = ['alpha_u', 'alpha_s'].map((name) =>
    arrayIn(fit, name, [T, K], (value) => value > 1e-300 && value < 1e300),
  );
  const gamma = arrayIn(fit, 'gamma', [I, K, T], isBit);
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
