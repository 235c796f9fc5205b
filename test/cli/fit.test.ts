import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { gammaAt, loadResult } from '../../node/index.ts';
import { range } from '../../shared/base/collections.ts';
import { mean } from '../../shared/numeric/arrays.ts';
import { expectAgreement } from '../support/agreement.ts';
import {
  COMMAND,
  ENV_FLAGS,
  file,
  folder,
  readCsv,
  readJson,
  reference,
  referencePath,
  refuse,
  SPAWNED,
  smallStudy,
  snapshot,
  succeed,
} from '../support/index.ts';

const data = file(smallStudy());
const fitArgs = (out, ...more) => ['fit', data, ...ENV_FLAGS, '--out', out, ...more];

test('trial agrees with its reference posterior, α included', async () => {
  const out = folder();
  await succeed(['fit', referencePath('posterior/trial.csv'), ...ENV_FLAGS, '--iterations', 3000, '--out', out]);
  const [result, expected] = [readJson(out, 'result.json'), reference('posterior/trial.json')];
  expectAgreement(result, expected);
  for (const [k, alpha] of expected.mean_alpha_u.entries())
    expect(Math.abs(result.fit.mean_alpha_u[k] / alpha - 1)).toBeLessThan(0.1);
});

test('the files hold exactly `iterations` draws, and tables that agree with them', async () => {
  const out = folder();
  const { stdout, stderr } = await succeed(fitArgs(out, '--iterations', 503, '--replications', 3));
  expect(stdout).toBe('');
  expect(stderr).toMatch(/Fitted 8 individuals.*Results are in/s);
  const result = await loadResult(out);
  const draws = await result.loadDraws();
  expect(draws.chainLengths).toEqual([168, 168, 167]);
  expect(result.fit.mean_gamma).toEqual(
    range(8).map((i) => result.subsets.map((_, k) => mean(range(503).map((t) => gammaAt(draws, t, i, k))))),
  );
  expect(result.fit.call).toMatchObject({ iterations: 503, seed: 100, category_filter: 'colSums(x > 5) > 2' });
  for (const rate of result.fit.A_alphau) expect(Math.abs(rate - 0.45)).toBeLessThan(0.15);
  expect(readCsv(out, 'scores.csv')[3]).toMatchObject({
    subject: 'P004',
    arm: 'placebo',
    FS: String(result.scores.FS[3]),
  });
  expect(readCsv(out, 'mean_gamma.csv').map((row) => Number(row.mean_gamma))).toEqual(
    result.fit.mean_gamma.flatMap((row) => row.slice(0, -1)),
  );
});

test('one seed gives identical files on 1 and 3 threads, and after a kill; another seed does not', async () => {
  const [one, three, killed, other] = range(4).map(() => folder());
  const size = ['--iterations', 6001, '--replications', 3];
  await succeed(fitArgs(one, ...size, '--threads', 1));
  await succeed(fitArgs(three, ...size, '--threads', 3), SPAWNED);
  await succeed(fitArgs(other, ...size, '--seed', 2));

  const child = spawn(process.execPath, [COMMAND, ...fitArgs(killed, ...size, '--threads', 1).map(String)]);
  const checkpoints = () => readdirSync(killed, { recursive: true }).filter((name) => name.endsWith('.ckpt'));
  while (checkpoints().length < 7) await setTimeout(2);
  child.kill('SIGKILL');
  await once(child, 'exit');
  expect(existsSync(join(killed, 'result.json'))).toBe(false);
  await refuse(fitArgs(killed, ...size, '--seed', 2), /unfinished run of another fit/);
  await succeed(fitArgs(killed, ...size));

  expect(snapshot(three)).toEqual(snapshot(one));
  expect(snapshot(killed)).toEqual(snapshot(one));
  expect(snapshot(other)['draws/alpha_u.npy']).not.toBe(snapshot(one)['draws/alpha_u.npy']);
});

describe('an output folder', () => {
  test('keeps its fit from other fits and from bad input, until --force', async () => {
    const out = folder({ 'notes.txt': 'mine' });
    await succeed(fitArgs(out, '--iterations', 50));
    const before = snapshot(out);
    await succeed(fitArgs(out, '--iterations', 50));
    await refuse(fitArgs(out, '--iterations', 60), /holds another fit.*--force/);
    await refuse(fitArgs(out, '--by', 'arm'), /holds another fit/);
    await refuse(fitArgs(out, '--subset', 'age > 500', '--force'), /matches nothing/);
    await refuse(fitArgs(out, '--by', 'arm', '--category-filter', 'colSums(x) < 0', '--force'), /nothing to test/);
    expect(snapshot(out)).toEqual(before);
    await succeed(fitArgs(out, '--return-data', '--force'));
    expect(readJson(out, 'result.json')).not.toHaveProperty('fit');
    expect(readdirSync(out).sort()).toEqual([
      '.compass-files.json',
      'magnitudes.csv',
      'notes.txt',
      'result.json',
      'summary.json',
    ]);
  });

  test.each(['scores.csv', 'result.json', 'summary.json'])("keeps somebody else's %s", async (name) => {
    const out = folder({ [name]: '{}' });
    await refuse(fitArgs(out, '--iterations', 50), /--force/);
    expect(readFileSync(join(out, name), 'utf8')).toBe('{}');
  });

  test('with cut draws still gives its scores, and names the file when the draws are wanted', async () => {
    const out = folder();
    await succeed(fitArgs(out, '--iterations', 50));
    writeFileSync(join(out, 'draws/gamma.npy'), readFileSync(join(out, 'draws/gamma.npy')).subarray(0, -1));
    await expect((await loadResult(out)).loadDraws()).rejects.toThrow(/gamma.npy is damaged/);
  });
});

test.each([
  [['--iterations', '0'], /iterations/],
  [['--iterations', 'many'], /must be a number/],
  [['--replications', '2.5'], /replications: expected a whole number/],
  [['--threads', '0'], /threads/],
  [['--model', 'continuous'], /discrete/],
  [['--itterations', '5'], /Did you mean --iterations/],
  [['--treatment', 'stim == "Gag"'], /given twice/],
  [['--meta', 'absent.csv'], /absent.csv: there is no such file/],
])('%s is refused and writes nothing', async (flags, message) => {
  const out = join(folder(), 'out');
  await refuse(fitArgs(out, ...flags), message);
  expect(existsSync(out)).toBe(false);
});

test('--out naming a file is refused', () => refuse(fitArgs(data, '--iterations', 5), /Cannot write/));

test('--quiet prints nothing', async () =>
  expect((await succeed(fitArgs(folder(), '--iterations', 50, '--quiet'))).stderr).toBe(''));
