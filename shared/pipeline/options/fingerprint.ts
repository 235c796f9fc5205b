// Which sampling options enter a fit's fingerprint and its chain key. Stored fits are recognised by both, so neither
// may change for a fit that an earlier release could make.
import type { Declaration } from '../../base/declaration.ts';
import { SAMPLING_OPTIONS } from './sampling.ts';
import { givenParts, type Sampling } from './settings.ts';

/** The options of release 0.1.0, in the order that it hashed them. Never add to these lists. */
const FIRST_IN_CALL = [
  'init_with_fisher',
  'iterations',
  'replications',
  'seed',
  'until_converged',
  'stop_criteria',
  'step_size',
  'max_tries',
  'thin',
  'search_width',
  'run_model_or_return_data',
] as const;
const FIRST_IN_CHAIN_KEY = ['seed', 'replications', 'init_with_fisher', 'thin', 'search_width'] as const;

/** A later option counts only when it differs from its default, which must behave as earlier releases did. */
function laterOptions(sampling: Sampling, counts: (declared: Declaration) => boolean): [string, unknown][] {
  const first: readonly string[] = FIRST_IN_CALL;
  return Object.entries<Declaration>(SAMPLING_OPTIONS)
    .map(([key, declared]) => ({ key, declared, value: sampling[key as keyof Sampling] }))
    .filter(({ key, declared, value }) => !first.includes(key) && counts(declared) && value !== declared.default)
    .map(({ key, value }): [string, unknown] => [key, value])
    .sort(([a], [b]) => (a < b ? -1 : 1));
}

/** The sampling options as a result's `call` records them, which the fingerprint covers. */
export const samplingInCall = (sampling: Sampling): Record<string, unknown> =>
  Object.fromEntries([...FIRST_IN_CALL.map((key) => [key, sampling[key]]), ...laterOptions(sampling, () => true)]);

export const samplingInChainKey = (sampling: Sampling): unknown[] => [
  ...FIRST_IN_CHAIN_KEY.map((key) => sampling[key]),
  sampling.stop_criteria.warmup,
  ...givenParts(sampling.stop_criteria),
  ...laterOptions(sampling, ({ shapesChains = false }) => shapesChains),
];
