// Small subgroups of the TB study, whose posteriors can have distant modes.
import { existsSync, readFileSync } from 'node:fs';
import { type Container, fit, type Result, readContainer } from '../node/index.ts';
import { range, unique } from '../shared/base/collections.ts';
import { type Matrix, maximum, mean } from '../shared/numeric/arrays.ts';
import { Random } from '../shared/numeric/random.ts';
import { externalPath, median, printTable } from './measure.ts';

const SUBGROUPS = Number(process.env.SUBGROUPS ?? 200);
const SEEDS = Number(process.env.SEEDS ?? 20);
const ID = 'PATIENT ID';
/** The mean and largest error in mean_gamma, and the largest in FS and in PFS, that count as agreement. */
const LIMITS = [0.006, 0.08, 0.01, 0.01];

interface Answer {
  individuals: string[];
  subsets: string[];
  mean_gamma: Matrix;
  FS: number[];
  PFS: number[];
}

const answerOf = ({ individuals, subsets, fit, scores }: Result): Answer => ({
  individuals,
  subsets,
  ...fit,
  ...scores,
});

/** The worst of the four errors, as a share of its limit. */
function disagreement(found: Answer, wanted: Answer): number {
  const rows = wanted.individuals.map((name) => found.individuals.indexOf(name));
  const columns = wanted.subsets.map((name) => found.subsets.indexOf(name));
  const cells = rows.flatMap((row, i) =>
    columns.map((at, k) => Math.abs(found.mean_gamma[row][at] - wanted.mean_gamma[i][k])),
  );
  const ofScore = (name: 'FS' | 'PFS'): number =>
    maximum(rows.map((row, i) => Math.abs(found[name][row] - wanted[name][i])));
  return maximum([mean(cells), maximum(cells), ofScore('FS'), ofScore('PFS')].map((error, at) => error / LIMITS[at]));
}

async function timedFit(
  study: Container,
  people: string[],
  seed: number,
): Promise<{ result: Result; seconds: number }> {
  const started = performance.now();
  const result = await fit(study, {
    treatment: 'Stimulation == "ESAT6/CFP10"',
    control: 'Stimulation == "Unstimulated"',
    subset: (sample) => people.includes(sample[ID]),
    until_converged: true,
    seed,
  });
  return { result, seconds: (performance.now() - started) / 1000 };
}

type Trial = { converged: boolean; gap: number; seconds: number };

function row(name: string, trials: Trial[], wholeSeconds: number): (string | number)[] {
  const count = (holds: (trial: Trial) => boolean): string => `${trials.filter(holds).length}/${trials.length}`;
  const times = trials.map(({ seconds }) => seconds / wholeSeconds);
  const worst = maximum(trials.map(({ gap }) => gap));
  return [
    name,
    count(({ converged }) => converged),
    count(({ gap }) => gap <= 1),
    worst,
    median(times),
    maximum(times),
  ];
}

async function againstReference(study: Container, name: string): Promise<Trial[]> {
  const reference: Answer = JSON.parse(readFileSync(externalPath(`reference/posterior/${name}.json`), 'utf8'));
  const trials: Trial[] = [];
  for (const seed of range(SEEDS)) {
    const { result, seconds } = await timedFit(study, reference.individuals, seed + 1);
    trials.push({ converged: result.diagnostics.converged, gap: disagreement(answerOf(result), reference), seconds });
  }
  return trials;
}

async function randomSubgroup(study: Container, everyone: string[], number: number): Promise<Trial> {
  const random = Random.fromSeed(number, 'subgroup');
  const size = 5 + Math.floor(11 * random.uniform());
  const keys = new Map(everyone.map((name) => [name, random.uniform()]));
  const people = everyone.toSorted((a, b) => Number(keys.get(a)) - Number(keys.get(b))).slice(0, size);
  const [first, second] = [await timedFit(study, people, 1), await timedFit(study, people, 2)];
  const trial = {
    converged: first.result.diagnostics.converged && second.result.diagnostics.converged,
    gap: disagreement(answerOf(first.result), answerOf(second.result)),
    seconds: Math.max(first.seconds, second.seconds),
  };
  if (!trial.converged || trial.gap > 1) console.log(`Subgroup ${number} failed: ${people.join(', ')}`);
  return trial;
}

export async function benchSubgroups(): Promise<void> {
  const path = externalPath('real/tb.csv');
  if (!existsSync(path)) return console.log(`Skipping the subgroups: ${path} is not here.`);
  const study = await readContainer(path, { individual_id: ID });
  const everyone = unique(study.samples.map(({ meta }) => meta[study.columns.indexOf(ID)]));
  const rows = [];
  for (const name of ['tb-six', 'tb-eptb', 'random, two seeds each']) {
    // The whole study is timed again for each row, because the machine's speed drifts.
    const whole: number[] = [];
    for (const seed of range(3)) whole.push((await timedFit(study, everyone, seed + 1)).seconds);
    const trials = name.startsWith('tb') ? await againstReference(study, name) : [];
    for (const number of name.startsWith('tb') ? [] : range(SUBGROUPS))
      trials.push(await randomSubgroup(study, everyone, number));
    if (trials.length > 0) rows.push(row(name, trials, median(whole)));
  }
  printTable(
    "Subgroups of the TB study. Errors are shares of their limits, and times are multiples of the whole study's.",
    [['subgroups', 'converged', 'agree', 'worst error', 'median time', 'longest time'], ...rows],
  );
}
