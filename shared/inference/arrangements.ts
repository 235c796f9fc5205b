// The ways in which group labels can be dealt out again inside their blocks.
import { Random } from '../numeric/random.ts';
import type { Design } from './design.ts';

const MOST_ARRANGEMENTS = 20_000;
const SEED = 1;

function countArrangements({ labels, blocks }: Design): number {
  let count = 1;
  for (const [from, to] of blocks) {
    for (let at = from, run = 0; at < to; at++) {
      run = at > from && labels[at] === labels[at - 1] ? run + 1 : 1;
      count = (count * (at - from + 1)) / run;
    }
  }
  return count;
}

function swap(labels: Int32Array, a: number, b: number): void {
  const held = labels[a];
  labels[a] = labels[b];
  labels[b] = held;
}

/** Steps a block to its next arrangement in dictionary order. After the last, it starts again and returns false. */
function advance(labels: Int32Array, from: number, to: number): boolean {
  let pivot = to - 2;
  while (pivot >= from && labels[pivot] >= labels[pivot + 1]) pivot--;
  if (pivot >= from) {
    let larger = to - 1;
    while (labels[larger] <= labels[pivot]) larger--;
    swap(labels, pivot, larger);
  }
  labels.subarray(pivot + 1, to).reverse();
  return pivot >= from;
}

function shuffle(labels: Int32Array, from: number, to: number, random: Random): void {
  for (let at = to - 1; at > from; at--) swap(labels, at, from + Math.floor(random.uniform() * (at - from + 1)));
}

/**
 * Visits every arrangement if there are few. Otherwise it visits the observed one and a random sample, so that the
 * share of visits that are as extreme is (1 + b) / (1 + the sample's size).
 */
export function visitArrangements(
  design: Design,
  visit: (labels: Int32Array) => void,
): { exact: boolean; visits: number } {
  const labels = Int32Array.from(design.labels);
  const count = countArrangements(design);
  visit(labels);
  if (count <= MOST_ARRANGEMENTS) {
    while (design.blocks.some(([from, to]) => advance(labels, from, to))) visit(labels);
    return { exact: true, visits: count };
  }
  const random = Random.fromSeed(SEED, 'permutations');
  for (let draw = 0; draw < MOST_ARRANGEMENTS; draw++) {
    for (const block of design.blocks) shuffle(labels, block[0], block[1], random);
    visit(labels);
  }
  return { exact: false, visits: MOST_ARRANGEMENTS + 1 };
}
