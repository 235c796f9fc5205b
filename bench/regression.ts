// How the CPU time of small-sample inference grows with the rows.
import { regress } from '../node/index.ts';
import { range } from '../shared/base/collections.ts';
import { Random } from '../shared/numeric/random.ts';
import { printTable } from './measure.ts';

async function cpuSeconds(count: number): Promise<number> {
  const random = Random.fromSeed(1, 'growth');
  const rows = range(count).map((at) => {
    const [x, age] = [random.normal(), 40 + 10 * random.normal()];
    return { x, age, site: 'ABC'[at % 3], event: Number(random.logistic() < x / 2) };
  });
  const started = process.cpuUsage();
  await regress(rows, { formula: 'event ~ x + age + site', family: 'binomial', interest: 'x' });
  const { user, system } = process.cpuUsage(started);
  return (user + system) / 1e6;
}

export async function benchRegression(): Promise<void> {
  // The first run pays for compilation, which would flatter the ratio.
  await cpuSeconds(2000);
  const [small, large] = [await cpuSeconds(2000), await cpuSeconds(20_000)];
  printTable(
    'CPU seconds for a binomial model with five coefficients and --interest. Linear growth is a ratio of 10.',
    [
      ['2,000 rows', '20,000 rows', 'ratio'],
      [small, large, large / small],
    ],
  );
}
