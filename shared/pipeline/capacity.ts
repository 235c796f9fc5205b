// Works out, before a fit is run, whether there is memory for it.

import { InputError } from '../base/errors.ts';
import { claimHeap, SLOT_BYTES } from '../base/heap.ts';
import { option, words } from '../base/phrase.ts';
import { plural, withCommas } from '../base/words.ts';
import { bytesPerDraw } from '../model/draw-block.ts';
import { sum } from '../numeric/arrays.ts';
import type { Capacity } from './context.ts';
import { isChecked, judgedStages } from './options/settings.ts';
import { afterPart, cellsOf, fewestJudgedSweeps, firstSweeps, mostTries } from './schedule.ts';
import type { FitSpec } from './spec.ts';

const MEGABYTE = 2 ** 20;
/** Node itself, with the code and room for garbage. */
const BASE_BYTES = 150 * MEGABYTE;
/** The heap that a count takes: two matrices in the specification, and again in a result that is read back, with its text. */
const HEAP_PER_COUNT = 5 * SLOT_BYTES;
/** The heap that an individual's tested subset takes in a fit: six estimates, the report, and the text of both. */
const HEAP_PER_ESTIMATE = 300;
/** The heap that `keep_original_data` takes for a count, besides the text of its name. */
const HEAP_PER_ORIGINAL = 120;
/** The text of six estimates and two counts in result.json. */
const TEXT_PER_ESTIMATE = 130;
/** Node lets its heap grow well past what is in use before it collects. */
const RESIDENT_PER_HEAP = 2;
/** The diagnostics' working arrays, on two threads. */
const WORKING_BYTES_PER_DRAW = 200;
/** When a check asks for more, the draws that it pooled may not have been collected before the next are. */
const COPIES_OF_DRAWS = 2.2;
/** Node reads no larger file, and the draws must open again. */
const LARGEST_FILE = 2 ** 31 - 1024;

/** V8 holds no longer text, and result.json must open again. */
const LONGEST_TEXT = 2 ** 29 - 24;
/** Several times the sampler's usual speed, so that only a fit with no hope of finishing is refused. */
const MOST_CELLS_PER_SECOND = 1e8;
const TOO_LARGE = { code: 'too_large' } as const;

const runsModel = ({ sampling }: FitSpec): boolean => sampling.run_model_or_return_data === 'run_model';

/** What the counts and estimates take, whatever the number of draws: bytes of heap, and characters of result.json. */
function tableSizes(spec: FitSpec): { heap: number; text: number } {
  const { individuals, subsets, data } = spec.study;
  const counts = individuals.length * (data.unfiltered.subsets.length + subsets.length);
  const estimates = runsModel(spec) ? individuals.length * subsets.length : 0;
  const originals = sum(spec.orig?.samples.map((sample) => Object.keys(sample.counts).length) ?? []);
  const originalText = originals * (sum(spec.orig?.markers.map(({ length }) => length + 1.5) ?? []) + 5);
  return {
    heap: HEAP_PER_COUNT * counts + HEAP_PER_ESTIMATE * estimates + HEAP_PER_ORIGINAL * originals + originalText,
    text: 4 * counts + TEXT_PER_ESTIMATE * estimates + originalText,
  };
}

const fixedBytes = (spec: FitSpec): number => BASE_BYTES + RESIDENT_PER_HEAP * tableSizes(spec).heap;

const drawBytes = ({ study }: FitSpec): number => bytesPerDraw(study.individuals.length, study.subsets.length);

const bytesPerKeptDraw = (spec: FitSpec): number =>
  COPIES_OF_DRAWS * drawBytes(spec) + 4 * spec.study.subsets.length + WORKING_BYTES_PER_DRAW;

export const pooledDraws = (spec: FitSpec, sweeps: number): number =>
  Math.ceil((sweeps * spec.sampling.replications) / spec.stride);

export function mostDraws(spec: FitSpec, { memoryBytes }: Capacity): number {
  return Math.floor(
    Math.min((memoryBytes - fixedBytes(spec)) / bytesPerKeptDraw(spec), LARGEST_FILE / drawBytes(spec)),
  );
}

function refuseLargeTables(spec: FitSpec, capacity: Capacity): void {
  const { individuals, subsets, data } = spec.study;
  const { heap, text } = tableSizes(spec);
  const what = `The tables of ${plural(individuals.length, 'individual')} × ${plural(data.unfiltered.subsets.length, 'subset')} (${withCommas(subsets.length)} after filtering)`;
  const less = words`Keep fewer subsets with ${option('category_filter')} or ${option('filter_specific_markers')}${spec.orig && words`, or leave out ${option('keep_original_data')}`}`;
  if (text > LONGEST_TEXT) {
    throw new InputError(
      words`${what} would make a result.json of about ${withCommas(Math.ceil(text / MEGABYTE))} MB, past the 512 MB that Node can read back. ${less}.`,
      TOO_LARGE,
    );
  }
  claimHeap(heap, what, less);
  const needed = Math.ceil(fixedBytes(spec) / MEGABYTE);
  // A fit's memory is judged with its draws.
  if (!runsModel(spec) && fixedBytes(spec) > capacity.memoryBytes) {
    throw new InputError(
      words`${what} need about ${withCommas(needed)} MB, and there are ${withCommas(capacity.memoryBytes / MEGABYTE)} MB. ${less}, or ${capacity.moreMemory(needed)}.`,
      TOO_LARGE,
    );
  }
}

/** A chain writes a few checkpoints in a round, so the limit on rounds also bounds what a check must read. */
function refuseTooLong(spec: FitSpec, { mostRounds, roundSeconds = Infinity }: Capacity): void {
  const { resumed, sampling } = spec;
  const sweeps = firstSweeps(spec) + (resumed ? -resumed.sweeps : afterPart(spec, 0).warmup);
  const rounds = mostRounds(sampling.replications);
  if (sweeps * cellsOf(spec) <= rounds * roundSeconds * MOST_CELLS_PER_SECOND) return;
  throw new InputError(
    words`A chain of ${withCommas(sweeps)} sweeps cannot finish in the ${withCommas(rounds)} rounds that an execution's history has room for. Lower ${option('iterations')}, ${option('thin')} or ${option('replications')}.`,
    TOO_LARGE,
  );
}

export function refuseTooLarge(spec: FitSpec, capacity: Capacity): void {
  refuseLargeTables(spec, capacity);
  if (!runsModel(spec)) return;
  const { sampling, study } = spec;
  const sweeps = firstSweeps(spec);
  const sampled = pooledDraws(spec, sweeps);
  const draws = Math.max(sampled, fewestJudgedSweeps(sampling) * sampling.replications);
  const most = mostDraws(spec, capacity);
  if (draws > most) {
    const needed = Math.ceil((fixedBytes(spec) + draws * bytesPerKeptDraw(spec)) / MEGABYTE);
    const perIteration = sampling.until_converged ? sampling.replications : 1;
    const fewer =
      most >= perIteration && draws === sampled
        ? words`Set ${option('iterations')} to ${Math.floor(most / perIteration)} or fewer (${option('thin')} keeps the run as long)`
        : 'Keep fewer subsets, markers or warm-up iterations';
    const more = draws * drawBytes(spec) > LARGEST_FILE ? '' : words`, or ${capacity.moreMemory(needed)}`;
    throw new InputError(
      words`${withCommas(draws)} draws of ${withCommas(study.individuals.length)} individuals × ${study.subsets.length} subsets need about ${withCommas(needed)} MB${more ? `, and there are ${withCommas(capacity.memoryBytes / MEGABYTE)} MB` : ', past the 2 GB that stored draws may take'}. ${fewer}${more}.`,
      TOO_LARGE,
    );
  }
  refuseTooLong(spec, capacity);
  const stages = judgedStages(sampling).length + Number(sampling.until_converged);
  const rounds = capacity.mostRounds(sampling.replications);
  if (isChecked(sampling) && stages * mostTries(sampling) >= rounds) {
    throw new InputError(
      words`${option('max_tries')}: with ${sampling.replications} chains, an execution's history has room for ${Math.floor((rounds - 1) / stages)} tries a stage. Set it no higher, and raise ${option('step_size')}.`,
      TOO_LARGE,
    );
  }
}
