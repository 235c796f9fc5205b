// Loading results, and computing from them.

import { existsSync, readFileSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import * as z from 'zod';
import { InputError } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { text } from '../../shared/base/schemas.ts';
import { parseStored, type Store } from '../../shared/base/store.ts';
import { validate } from '../../shared/base/validate.ts';
import { quoteList } from '../../shared/base/words.ts';
import { openFile } from '../../shared/input/formats/open.ts';
import { type Inference, readInference } from '../../shared/pipeline/inference-file.ts';
import { readSummary } from '../../shared/pipeline/summary.ts';
import { serialise } from '../../shared/r/serialise.ts';
import type { Draws } from '../../shared/result/draws.ts';
import { FILES, readDraws, readResult } from '../../shared/result/files.ts';
import { resultFromR } from '../../shared/result/from-r.ts';
import {
  type FittedResult,
  isFitted,
  RESULT_FORMAT_VERSION,
  resultSchema,
  type StoredResult,
} from '../../shared/result/schema.ts';
import { functionalityScores, responseByDegree, responseInAtLeast } from '../../shared/result/scores.ts';
import { resultToR } from '../../shared/result/to-r.ts';
import { FolderStore } from '../folder-store.ts';
import { localFile } from '../local-file.ts';

/** The contents of result.json, and the draws on demand. */
export type Result = FittedResult & { loadDraws(): Promise<Draws> };

/** What `return_data` gives: the counts without a fit. */
export type DataResult = Omit<StoredResult, 'fit' | 'scores' | 'diagnostics'>;

/** `loadDraws` is not enumerable, so that a result can be cloned and compared. A copy finds it again by its `fit`. */
const drawLoaders = new WeakMap<object, () => Promise<Draws>>();

export function withDraws(result: FittedResult, loadDraws: () => Promise<Draws>): Result {
  drawLoaders.set(result.fit, loadDraws);
  return Object.defineProperty({ ...result }, 'loadDraws', { value: loadDraws }) as Result;
}

/** By a result's `fit`, as for its draws. */
const inferenceLoaders = new WeakMap<object, () => Promise<Inference | undefined>>();

/** The choices of calls and comparison that a result was last run with, and their answers. */
export async function storedInference(result: Result): Promise<Inference | undefined> {
  const inference = await inferenceLoaders.get(result.fit)?.();
  return inference?.fingerprint === result.fingerprint ? inference : undefined;
}

const noDraws = (): Promise<Draws> =>
  Promise.reject(new InputError('This copy of a result has no draws. Pass its folder, or what loadResult returned.'));

/** Accepts a result or a copy of one, and explains anything else. */
function checkedResult(result: Result): Result {
  if (result instanceof Promise) throw new InputError('This is a promise of a result. Await it first.');
  if (!(result instanceof Object) || !isFitted(result))
    throw new InputError("Expected a fitted result, from fit or loadResult, or the path of a fit's folder.");
  return typeof result.loadDraws === 'function' ? result : withDraws(result, drawLoaders.get(result.fit) ?? noDraws);
}

export const resultOf = async (source: Result | string, sheet?: string): Promise<Result> =>
  typeof source === 'string' ? loadResult(source, { sheet }) : checkedResult(source);

/** For the one function that is not asynchronous. */
function readFittedNow(path: string): FittedResult {
  const file = basename(path) === FILES.result ? path : join(path, FILES.result);
  const result = existsSync(file)
    ? parseStored(readFileSync(file), file, resultSchema, RESULT_FORMAT_VERSION)
    : undefined;
  if (result && isFitted(result)) return result;
  throw new InputError(`${path} is not the folder of one fitted result. Open it with loadResult, and pass that.`, {
    code: 'missing_file',
  });
}

export async function resultIn(store: Store, prefix = ''): Promise<Result | DataResult> {
  const result = await readResult(store, prefix);
  if (result?.fit) inferenceLoaders.set(result.fit, () => readInference(store, prefix));
  if (result) return isFitted(result) ? withDraws(result, () => readDraws(store, prefix, result)) : result;
  const example = (await readSummary(store, prefix))?.fits.find(({ individuals }) => individuals !== null)?.folder;
  const mend = example
    ? `It holds a job of several fits: name one, such as ${store.describe(prefix + example)}`
    : 'Name the folder that a fit wrote.';
  throw new InputError(`${store.describe(prefix)} has no result.json. ${mend}`, { code: 'missing_file' });
}

async function importFromR(path: string, sheet: string | undefined): Promise<Result> {
  const { results } = await openFile(await localFile(path), { sheet });
  if (results.length === 0)
    throw new InputError(
      `${path} is neither a result's folder nor an R file with a COMPASSResult. If it holds data, fit them first.`,
    );
  if (results.length > 1)
    throw new InputError(
      words`${path} holds several results: ${quoteList(results.map(({ name }) => name))}. Choose one with ${option('sheet')}.`,
      { code: 'ambiguous' },
    );
  const { result, draws } = await resultFromR(results[0].value, results[0].source);
  return withDraws(result, async () => {
    if (draws) return draws;
    throw new InputError(`${path}: this COMPASSResult was saved without its draws, so it gives scores only.`, {
      code: 'invalid_data',
    });
  });
}

export const isFile = (path: string): Promise<boolean> =>
  stat(path).then(
    (info) => info.isFile(),
    () => /\.(rds|rda|rdata)$/i.test(path),
  );

/** The counts of any stored result, fitted or not. */
export async function loadData(path: string, options: { sheet?: string } = {}): Promise<DataResult> {
  validate(text, path, 'The path of a result');
  if (basename(path) === FILES.result) return resultIn(new FolderStore(dirname(path)));
  return (await isFile(path)) ? importFromR(path, options.sheet) : resultIn(new FolderStore(path));
}

/** A fit from its folder, or a COMPASSResult from an R file, in which `sheet` names one of several objects. */
export async function loadResult(path: string, options: { sheet?: string } = {}): Promise<Result> {
  const result = await loadData(path, options);
  if ('loadDraws' in result) return result as Result;
  throw new InputError(`${path} holds counts only, as it was written with return_data. Fit the model first.`);
}

/** The bytes of an .rds file that holds the fit as the R package's COMPASSResult. */
export async function toRds(source: Result | string): Promise<Uint8Array> {
  const result = await resultOf(source);
  return serialise(resultToR(result, await result.loadDraws()));
}

const scoreOptions = z.strictObject({ markers: z.array(text).optional() });

const responseOptions = scoreOptions.extend({
  degree: z.int().min(1).optional(),
  max: z.boolean().optional(),
  at_least_n: z.int().min(1).optional(),
});

export type ScoreOptions = z.infer<typeof scoreOptions>;
export type ResponseOptions = z.infer<typeof responseOptions>;

/** FS and PFS of each individual, on all markers or the chosen ones. */
export function scores(source: Result | string, options: ScoreOptions = {}): { FS: number[]; PFS: number[] } {
  const result = typeof source === 'string' ? readFittedNow(source) : checkedResult(source);
  return functionalityScores(result, result.fit.mean_gamma, validate(scoreOptions, options).markers);
}

/**
 * Each individual's response in the subsets of `degree` or more: their mean probability, their `max`,
 * or the probability that `at_least_n` of them respond.
 */
export async function response(source: Result | string, options: ResponseOptions = {}): Promise<number[]> {
  const result = await resultOf(source);
  const { max, at_least_n, ...which } = validate(responseOptions, options);
  if (at_least_n === undefined) return responseByDegree(result, result.fit.mean_gamma, max ? 'max' : 'mean', which);
  if (max)
    throw new InputError(words`${option('max')} and ${option('at_least_n')} are different summaries. Choose one.`, {
      code: 'invalid_option',
    });
  return responseInAtLeast(result, await result.loadDraws(), at_least_n, which);
}
