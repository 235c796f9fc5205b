// Writes and reads the files of a result, which share one prefix in a store.

import { lazily } from '../base/collections.ts';
import { InputError } from '../base/errors.ts';
import { jsonParts } from '../base/json.ts';
import { option, words } from '../base/phrase.ts';
import { type Content, getJson, type Store } from '../base/store.ts';
import { bytesPerRow } from '../model/draw-block.ts';
import { sum } from '../numeric/arrays.ts';
import { type Draws, drawCount } from './draws.ts';
import { encodeNpy, npyBody } from './npy.ts';
import { type FittedResult, isFitted, RESULT_FORMAT_VERSION, resultSchema, type StoredResult } from './schema.ts';
import { magnitudesTable, meanGammaTable, scoresTable, tidyCsv } from './tables.ts';

export const FILES = {
  result: 'result.json',
  scores: 'scores.csv',
  meanGamma: 'mean_gamma.csv',
  magnitudes: 'magnitudes.csv',
  report: 'report.html',
  alphaS: 'draws/alpha_s.npy',
  alphaU: 'draws/alpha_u.npy',
  gamma: 'draws/gamma.npy',
  states: 'draws/chains.ckpt',
} as const;

/** The CSV files of a result, by name. They follow from result.json alone. */
export const resultTables = (result: StoredResult): Record<string, Content> => ({
  ...(isFitted(result) && {
    [FILES.scores]: tidyCsv(scoresTable(result)),
    [FILES.meanGamma]: tidyCsv(meanGammaTable(result)),
  }),
  [FILES.magnitudes]: tidyCsv(magnitudesTable(result)),
});

/** result.json is written last, so its presence says that the rest is complete. */
export async function writeResult(
  store: Store,
  prefix: string,
  result: StoredResult,
  draws?: Draws,
  extras: Record<string, Content> = {},
): Promise<void> {
  const put = (name: string, content: Content): Promise<void> => store.put(prefix + name, content);
  if (draws) {
    const count = drawCount(draws);
    await put(FILES.alphaS, encodeNpy(draws.alphaS, [count, draws.subsets]));
    await put(FILES.alphaU, encodeNpy(draws.alphaU, [count, draws.subsets]));
    await put(FILES.gamma, encodeNpy(draws.gamma, [count, draws.individuals, bytesPerRow(draws.subsets)]));
  }
  for (const [name, content] of Object.entries({ ...resultTables(result), ...extras })) await put(name, content);
  await put(
    FILES.result,
    lazily(function* () {
      yield* jsonParts(result);
      yield '\n';
    }),
  );
}

export const readResult = (store: Store, prefix: string): Promise<StoredResult | undefined> =>
  getJson(store, prefix + FILES.result, resultSchema, RESULT_FORMAT_VERSION);

export async function readDraws(store: Store, prefix: string, result: FittedResult): Promise<Draws> {
  const shape = {
    individuals: result.individuals.length,
    subsets: result.subsets.length,
    chainLengths: result.fit.chain_lengths,
  };
  const count = sum(shape.chainLengths);
  const body = async (name: string, type: '<f8' | '|u1', extents: number[]): Promise<Uint8Array> => {
    const bytes = await store.get(prefix + name);
    const found = bytes && npyBody(bytes, type, extents);
    if (found) return found;
    throw new InputError(
      words`${store.describe(prefix + name)} is ${bytes ? 'damaged, or belongs to another fit' : 'missing'}. Restore it, or fit again with ${option('force', true)}.`,
      { code: bytes ? 'damaged_file' : 'missing_file' },
    );
  };
  const doubles = async (name: string): Promise<Float64Array> => {
    const bytes = await body(name, '<f8', [count, shape.subsets]);
    const aligned = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
    return new Float64Array(aligned.buffer, aligned.byteOffset, aligned.length / 8);
  };
  return {
    ...shape,
    alphaS: await doubles(FILES.alphaS),
    alphaU: await doubles(FILES.alphaU),
    gamma: await body(FILES.gamma, '|u1', [count, shape.individuals, bytesPerRow(shape.subsets)]),
  };
}
