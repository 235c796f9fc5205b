// What a fit's work uses of the things that AWS charges for, and their prices.
import { bytesPerDraw } from '../shared/model/draw-block.ts';
import type { FitSpec } from '../shared/pipeline/spec.ts';
import type { FitWork } from './fit-work.ts';

export interface FunctionSizes {
  chainMemoryMb: number;
  reduceMemoryMb: number;
}

export interface Usage {
  /** The time of all the fit's functions, added up. */
  functionSeconds: number;
  /** The time from start to end, if all of its chains run at once. */
  elapsedSeconds: number;
  gigabyteSeconds: number;
  invocations: number;
  transitions: number;
  /** S3 charges for a listing as for a write. */
  writes: number;
  reads: number;
  checkpointBytes: number;
  drawBytes: number;
  tableBytes: number;
}

export type Cost = Record<'compute' | 'transitions' | 'requests' | 'storage', number>;

const GIGABYTE = 2 ** 30;
/** List prices in us-east-1, in US dollars, without the free tier. */
const PRICES = {
  gigabyteSecond: 0.0000133334,
  invocation: 0.2e-6,
  transition: 0.025e-3,
  write: 0.005e-3,
  read: 0.0004e-3,
  gigabyteMonth: 0.023,
  gigabyteDownloaded: 0.09,
};
/** By default, working files last a week, and a day more as old versions. */
const CHECKPOINT_MONTHS = 8 / 30;

/** A cell is one subset of one individual. This was measured on a slow core, so it errs on the high side. */
const SWEEP_SECONDS_PER_CELL = 0.12e-6;
/** These are rough allowances: for pooling and judging one draw, for a function's start, and for a request to S3. */
const POOLING_SECONDS_PER_CELL = 0.02e-6;
const INVOCATION_SECONDS = 0.3;
const REQUEST_SECONDS = 0.025;
const LONGEST_INVOCATION_SECONDS = 870;
/** Lambda gives a function with less memory than this only a share of a core. */
const WHOLE_CORE_MB = 1769;

/** A fit's child execution, its build and reduce, the choices after them, and its end. */
const TRANSITIONS_PER_FIT = 6;
/** A round's Map, check and choice. Each chain adds one. */
const TRANSITIONS_PER_ROUND = 3;
/** A chain saves at the end of warm-up and of each round, and whenever it has this much unsaved. */
const CHECKPOINT_EVERY = { seconds: 450, bytes: 4 * 2 ** 20 };
const FILES_PER_FIT = 15;
const TABLE_BYTES_PER_CELL = 400;
const REPORT_BYTES = 400_000;
const STATE_BYTES_PER_CELL = 8;

const slowdown = (memoryMb: number): number => Math.max(1, WHOLE_CORE_MB / memoryMb);

export function usageOf(spec: FitSpec, { sweeps, checks, draws }: FitWork, sizes: FunctionSizes): Usage {
  const [individuals, subsets] = [spec.study.individuals.length, spec.study.subsets.length];
  const cells = individuals * subsets;
  const chains = spec.sampling.replications;
  const sampling = sweeps * cells * SWEEP_SECONDS_PER_CELL * slowdown(sizes.chainMemoryMb);
  const rounds = checks + Math.floor(sampling / LONGEST_INVOCATION_SECONDS);
  const chainBytes = (sweeps / spec.stride) * bytesPerDraw(individuals, subsets);
  const checkpoints =
    Math.sign(sweeps) +
    checks +
    Math.floor(Math.max(sampling / CHECKPOINT_EVERY.seconds, chainBytes / CHECKPOINT_EVERY.bytes));
  const chainSeconds = sampling + rounds * INVOCATION_SECONDS + checkpoints * REQUEST_SECONDS;
  // The checks see half of the final draws on average, except the last, which sees all of them, as the reducer does.
  const poolings = (checks + 3) / 2;
  const poolingSeconds =
    poolings * draws * cells * POOLING_SECONDS_PER_CELL * slowdown(sizes.reduceMemoryMb) +
    (rounds + 2) * INVOCATION_SECONDS +
    FILES_PER_FIT * REQUEST_SECONDS;
  return {
    functionSeconds: chains * chainSeconds + poolingSeconds,
    elapsedSeconds: chainSeconds + poolingSeconds,
    gigabyteSeconds: (chains * chainSeconds * sizes.chainMemoryMb + poolingSeconds * sizes.reduceMemoryMb) / 1024,
    invocations: rounds * (chains + 1) + 2,
    transitions: TRANSITIONS_PER_FIT + rounds * (chains + TRANSITIONS_PER_ROUND),
    writes: FILES_PER_FIT + chains * (checkpoints + 2 * rounds + 1),
    reads: FILES_PER_FIT + chains * (poolings * checkpoints + 2 * rounds),
    checkpointBytes: chains * (chainBytes + checkpoints * cells * STATE_BYTES_PER_CELL),
    drawBytes: draws * bytesPerDraw(individuals, subsets),
    tableBytes: REPORT_BYTES + cells * TABLE_BYTES_PER_CELL,
  };
}

/** Results are counted for their first month. */
export const costOf = (usage: Usage): Cost => ({
  compute: usage.gigabyteSeconds * PRICES.gigabyteSecond + usage.invocations * PRICES.invocation,
  transitions: usage.transitions * PRICES.transition,
  requests: usage.writes * PRICES.write + usage.reads * PRICES.read,
  storage:
    ((usage.checkpointBytes * CHECKPOINT_MONTHS + usage.drawBytes + usage.tableBytes) / GIGABYTE) *
    PRICES.gigabyteMonth,
});

export const downloadCost = (bytes: number): number => (bytes / GIGABYTE) * PRICES.gigabyteDownloaded;
