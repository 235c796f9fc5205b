// Extends a finished fit. Its draws and final states become the first segments of the new one.

import { type ErrorCode, InputError } from '../base/errors.ts';
import { option, type Words, words } from '../base/phrase.ts';
import type { Store } from '../base/store.ts';
import { withCommas } from '../base/words.ts';
import { sliceDraws } from '../model/draw-block.ts';
import type { ChainState } from '../model/state.ts';
import { chainStarts } from '../result/draws.ts';
import { FILES, readDraws } from '../result/files.ts';
import { type FittedResult, isFitted, type StoredResult } from '../result/schema.ts';
import { type ChainPlace, loadSegment, saveSegment, sizeOf } from './chain-log.ts';
import { decodeCheckpoint, encodeCheckpoint } from './checkpoint.ts';
import { firstSweeps } from './schedule.ts';
import { type FitSpec, sweepsPerIteration } from './spec.ts';
import { prefixed, restoreState, unprefixed } from './stored-state.ts';

const cannotExtend = (why: Words, code: ErrorCode = 'invalid_option'): InputError =>
  new InputError(words`${option('extend')}: ${why}`, { code });

export const lostChains = (path: string): InputError =>
  cannotExtend(words`${path} is missing or damaged, so the chains cannot go on. Fit again without it.`, 'damaged_file');

const labelOf = (chainKey: string, sweeps: number): string => `${chainKey}/final/${sweeps}`;

/** The file of final states that is stored with a result. */
export const encodeStates = (chainKey: string, sweeps: number, states: ChainState[]): Uint8Array =>
  encodeCheckpoint(
    labelOf(chainKey, sweeps),
    Object.assign({}, ...states.map((state, chain) => prefixed(`${chain}.`, state))),
  );

/** Each chain's final state, or `undefined` if the file is missing, damaged, misshapen or another fit's. */
async function readStates(store: Store, prefix: string, result: FittedResult): Promise<ChainState[] | undefined> {
  const { sampling, chain_lengths } = result.fit;
  const key = prefix + FILES.states;
  const bytes = await store.get(key);
  if (!bytes || !sampling) return undefined;
  const stored = decodeCheckpoint(bytes, labelOf(sampling.chain_key, sampling.sweeps), store.describe(key));
  if (!stored) return undefined;
  const states = chain_lengths.map((_, chain) =>
    restoreState(stored.sampler, unprefixed(`${chain}.`, stored.arrays), sizeOf(result)),
  );
  return states.every((state) => state !== undefined) ? states : undefined;
}

/** True also of a result that has no chains of ours, and so no states. States from a newer release are refused. */
export async function statesAreIntact(store: Store, prefix: string, result: StoredResult): Promise<boolean> {
  if (!isFitted(result) || !result.fit.sampling) return true;
  return (await readStates(store, prefix, result)) !== undefined;
}

/** With `mayRepeat`, a fit that has been extended to this length already is taken over, with no further sweeps. */
export function extendSpec(spec: FitSpec, earlier: StoredResult | undefined, mayRepeat = false): FitSpec {
  if (!earlier || !isFitted(earlier) || !earlier.fit.sampling)
    throw cannotExtend(words`there is no finished fit to go on from. Run it without ${option('extend')} first.`);
  const { warmup, sweeps, stride, chain_key } = earlier.fit.sampling;
  if (chain_key !== spec.chainKey) {
    throw cannotExtend(
      words`the finished fit has other counts, ${option('seed')}, ${option('replications')}, ${option('thin')}, ${option('search_width')} or warm-up. Only ${option('iterations')} and the sampling criteria may change.`,
    );
  }
  if (spec.sampling.thin === true)
    throw cannotExtend(
      words`a fit with ${option('thin', 'true')} has discarded some of its draws, so it cannot go on. Fit it again.`,
    );
  const extended = { ...spec, stride, resumed: { warmup, sweeps } };
  const repeats = mayRepeat && earlier.fingerprint === spec.fingerprint && firstSweeps(extended) === sweeps;
  if (firstSweeps(extended) <= sweeps && !repeats) {
    throw cannotExtend(
      words`the fit already has ${withCommas(sweeps / sweepsPerIteration(spec.sampling))} iterations. Give the new, larger total, or add ${option('until_converged', true)}.`,
    );
  }
  return extended;
}

export async function seedChains(
  store: Store,
  from: string,
  earlier: FittedResult,
  work: string,
  spec: FitSpec,
): Promise<void> {
  const { warmup = 0, sweeps = 0 } = spec.resumed ?? {};
  const placeOf = (chain: number): ChainPlace => ({ store, work, spec, warmup, chain });
  // An interrupted extension has its seeds already, and may have replaced the earlier draws since.
  if (await loadSegment({ place: placeOf(spec.sampling.replications - 1), from: 0, to: warmup + sweeps })) return;
  const states = await readStates(store, from, earlier);
  if (!states) throw lostChains(store.describe(from + FILES.states));
  const draws = await readDraws(store, from, earlier);
  for (const [chain, start] of chainStarts(draws).entries()) {
    const kept = sliceDraws(draws, start, start + draws.chainLengths[chain], draws.individuals, draws.subsets);
    await saveSegment(placeOf(chain), 0, warmup + sweeps, { state: states[chain], draws: kept });
  }
}
