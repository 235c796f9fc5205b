// What planning leaves for a fit whose file it had open: the fit's specification, or why there is none.
import * as z from 'zod';
import { errorOfNotice, type InputError, noticeOfError } from '../base/errors.ts';
import { noticeSchema } from '../base/schemas.ts';
import { getJson, type Store } from '../base/store.ts';
import { type FitRef, WORK_FORMAT_VERSION } from './messages.ts';
import { type FitSpec, loadSpecIfAny, saveSpec } from './spec.ts';

const problemSchema = z.object({ problem: noticeSchema });
const prefixOf = ({ run, index }: FitRef): string => `${run.work}prepared/${index}/`;
const problemKey = (ref: FitRef): string => `${prefixOf(ref)}problem.json`;

export const savePrepared = (store: Store, ref: FitRef, spec: FitSpec): Promise<void> =>
  saveSpec(store, prefixOf(ref), spec);

export const saveProblem = (store: Store, ref: FitRef, error: InputError): Promise<void> =>
  store.put(problemKey(ref), JSON.stringify({ format_version: WORK_FORMAT_VERSION, problem: noticeOfError(error) }));

/** `undefined` if the fit was not prepared. Bad input that was found in preparing it is thrown. */
export async function loadPrepared(store: Store, ref: FitRef): Promise<FitSpec | undefined> {
  const spec = await loadSpecIfAny(store, prefixOf(ref));
  if (spec) return spec;
  const found = await getJson(store, problemKey(ref), problemSchema, WORK_FORMAT_VERSION);
  if (found) throw errorOfNotice(found.problem);
  return undefined;
}
