// Small subgroups of the TB study, whose posteriors can have distant modes.
import { existsSync } from 'node:fs';
import { type Container, fit, type Result, readContainer } from '../node/index.ts';
import { range, unique } from '../shared/base/collections.ts';
import { maximum, sum } from '../shared/numeric/arrays.ts';
import { Random } from '../shared/numeric/random.ts';
import { answerOf, disagreement, readReference } from './agreement.ts';
import { externalPath, median, printTable } from './measure.ts';

const SUBGROUPS = Number(process.env.SUBGROUPS ?? 200);
const SEEDS = Number(process.env.SEEDS ?? 20);
const ID = 'PATIENT ID';

interface Trial {
  converged: boolean;
  /** The worst error, as a share of its limit. */
  gap: number;
  cost: number;
}

async function openStudy(): Promise<{ study: Container; everyone: string[] } | undefined> {
  const path = externalPath('real/tb.csv');
  if (!existsSync(path)) return void console.log(`Skipping the subgroups: ${path} is not here.`);
  const study = await readContainer(path, { individual_id: ID });
  return { study, everyone: unique(study.samples.map(({ meta }) => meta[study.columns.indexOf(ID)])) };
}

const fitOf = (study: Container, people: string[], seed: number, threads?: number): Promise<Result> =>
  fit(study, {
    treatment: 'Stimulation == "ESAT6/CFP10"',
    control: 'Stimulation == "Unstimulated"',
    subset: (sample) => people.includes(sample[ID]),
    until_converged: true,
    seed,
    threads,
  });

async function timed(fitting: () => Promise<Result>): Promise<{ result: Result; milliseconds: number }> {
  const started = performance.now();
  return { result: await fitting(), milliseconds: performance.now() - started };
}

function row(name: string, trials: Trial[]): (string | number)[] {
  const count = (holds: (trial: Trial) => boolean): string => `${trials.filter(holds).length}/${trials.length}`;
  const costs = trials.map(({ cost }) => cost);
  const worst = maximum(trials.map(({ gap }) => gap));
  return [
    name,
    count(({ converged }) => converged),
    count(({ gap }) => gap <= 1),
    worst,
    median(costs),
    maximum(costs),
  ];
}

const HEADINGS = ['subgroups', 'converged', 'agree', 'worst error'];

/** Two subgroups that have long reference runs. Each seed fits the whole study too, because a machine's speed drifts. */
export async function benchModes(): Promise<void> {
  const opened = await openStudy();
  if (!opened) return;
  const cases = ['tb-six', 'tb-eptb'].map((name) => ({ name, reference: readReference(name), trials: [] as Trial[] }));
  for (let seed = 1; seed <= SEEDS; seed++) {
    const whole = await timed(() => fitOf(opened.study, opened.everyone, seed));
    for (const { reference, trials } of cases) {
      const { result, milliseconds } = await timed(() => fitOf(opened.study, reference.individuals, seed));
      const gap = disagreement(answerOf(result), reference);
      trials.push({ converged: result.diagnostics.converged, gap, cost: milliseconds / whole.milliseconds });
    }
  }
  printTable("Errors are shares of their limits, and times are multiples of the whole study's.", [
    [...HEADINGS, 'median time', 'longest time'],
    ...cases.map(({ name, trials }) => row(name, trials)),
  ]);
}

function randomPeople(everyone: string[], number: number): string[] {
  const random = Random.fromSeed(number, 'subgroup');
  const size = 5 + Math.floor(11 * random.uniform());
  const keys = new Map(everyone.map((name) => [name, random.uniform()]));
  return everyone.toSorted((a, b) => Number(keys.get(a)) - Number(keys.get(b))).slice(0, size);
}

/** Random subgroups of 5 to 15 people, each fitted with two seeds. */
export async function benchSubgroups(): Promise<void> {
  const opened = await openStudy();
  if (!opened) return;
  const trials: Trial[] = [];
  for (const number of range(SUBGROUPS)) {
    const people = randomPeople(opened.everyone, number);
    const pair = await Promise.all([1, 2].map((seed) => fitOf(opened.study, people, seed, 1)));
    const converged = pair.every(({ diagnostics }) => diagnostics.converged);
    const gap = disagreement(answerOf(pair[0]), answerOf(pair[1]));
    trials.push({ converged, gap, cost: maximum(pair.map(({ fit: { chain_lengths } }) => sum(chain_lengths))) });
    if (!converged || gap > 1) console.log(`Subgroup ${number} failed: ${people.join(', ')}`);
    if (trials.length % 20 === 0) console.error(`${trials.length} of ${SUBGROUPS} subgroups fitted.`);
  }
  printTable('Errors are between the two seeds, as shares of their limits.', [
    [...HEADINGS, 'median draws', 'most draws'],
    row('random', trials),
  ]);
}
