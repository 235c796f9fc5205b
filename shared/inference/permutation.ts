// Permutation p-values, alone and adjusted by Westfall and Young's step-down max-T.
import { range } from '../base/collections.ts';
import { visitArrangements } from './arrangements.ts';
import type { Design } from './design.ts';
import { Members, ranksFor, Statistics, varies } from './statistics.ts';

/** Outcomes whose p-values are adjusted together. Each has a value for every row of the design. */
export interface Family {
  kind: 'ranks' | 'means';
  outcomes: number[][];
}

export interface PermutationTest {
  /** For two groups, the size of z or t. For more, H or F. It is `null` if infinite: no group varies inside. */
  statistic: number | null;
  p: number;
  p_adjusted: number;
}

/** Statistics that differ by less than this share are tied. */
const TIE = 1e-9;

/** Counts the arrangements in which each outcome of a family is at least as extreme as observed. */
class Tally {
  private readonly statistics: Statistics;
  private readonly tested: number[];
  private readonly observed: Float64Array;
  private readonly thresholds: Float64Array;
  /** Positions in `tested`, from the weakest observed statistic to the strongest. */
  private readonly order: Int32Array;
  private readonly alone: Int32Array;
  private readonly stepDown: Int32Array;

  constructor(design: Design, { kind, outcomes }: Family, observed: Members) {
    this.tested = range(outcomes.length).filter((k) => varies(design, outcomes[k]));
    const columns = this.tested.map((k) => (kind === 'ranks' ? ranksFor(design, outcomes[k]) : outcomes[k]));
    this.statistics = new Statistics(design, kind, columns);
    this.observed = this.statistics.of(observed).slice();
    this.thresholds = this.observed.map((value) => value * (1 - TIE) - TIE * TIE);
    this.order = Int32Array.from(range(columns.length).sort((a, b) => this.observed[a] - this.observed[b] || 0));
    this.alone = new Int32Array(columns.length);
    this.stepDown = new Int32Array(columns.length);
  }

  add(members: Members): void {
    const { order, thresholds, alone, stepDown } = this;
    if (order.length === 0) return;
    const values = this.statistics.of(members);
    let largest = 0;
    for (let at = 0; at < order.length; at++) {
      const k = order[at];
      if (values[k] > largest) largest = values[k];
      if (values[k] >= thresholds[k]) alone[k]++;
      if (largest >= thresholds[k]) stepDown[k]++;
    }
  }

  tests(count: number, visits: number, areTwoGroups: boolean): (PermutationTest | null)[] {
    const tests: (PermutationTest | null)[] = range(count).map(() => null);
    let most = 0;
    for (const k of [...this.order].reverse()) {
      most = Math.max(most, this.stepDown[k]);
      const size = areTwoGroups ? Math.sqrt(this.observed[k]) : this.observed[k];
      tests[this.tested[k]] = {
        statistic: Number.isFinite(size) ? size : null,
        p: this.alone[k] / visits,
        p_adjusted: most / visits,
      };
    }
    return tests;
  }
}

/** Tests every family on the same arrangements. A constant outcome has `null` for its test. */
export function permutationTests(
  design: Design,
  families: Family[],
): { exact: boolean; permutations: number; tests: (PermutationTest | null)[][] } {
  const members = new Members(design);
  members.deal(Int32Array.from(design.labels));
  const tallies = families.map((family) => new Tally(design, family, members));
  const { exact, visits } = visitArrangements(design, (labels) => {
    members.deal(labels);
    for (const tally of tallies) tally.add(members);
  });
  return {
    exact,
    permutations: exact ? visits : visits - 1,
    tests: tallies.map((tally, at) => tally.tests(families[at].outcomes.length, visits, design.sizes.length === 2)),
  };
}
