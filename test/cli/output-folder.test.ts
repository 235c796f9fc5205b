// What a command may and may not do to the folder that it writes in.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import {
  COMMAND,
  compass,
  ENV_FLAGS,
  file,
  folder,
  ROOT,
  refuse,
  run,
  SPAWNED,
  smallStudy,
  snapshot,
  succeed,
} from '../support/index.ts';

const data = file(smallStudy({ visits: [1, 2] }));
const SHORT = ['--iterations', 40, '--replications', 2];
const ONE = [...SHORT, '--subset', 'visit == 2'];
const BY = [...SHORT, '--by', 'visit'];
const LONG = ['--iterations', 3_000_000, '--replications', 2, '--thin', 20, '--threads', 1, '--max-memory', 1e5];
const args = (out, ...more) => ['fit', data, ...ENV_FLAGS, '--out', out, ...more];
const read = (...path) => fs.readFileSync(join(...path), 'utf8');
const cut = (path) => fs.truncateSync(path, fs.statSync(path).size - 20);

const [oneFit, job] = [folder(), folder()];
await Promise.all([succeed(args(oneFit, ...ONE)), succeed(args(job, ...BY))]);

/** Release 0.1.0 wrote the same files, without the lists. */
function copyOf(source, isListed, files = {}) {
  const out = folder(files);
  fs.cpSync(source, out, { recursive: true, filter: (path) => isListed || !path.endsWith('.compass-files.json') });
  return out;
}

const visible = (out) => Object.entries(snapshot(out)).filter(([name]) => !name.endsWith('.compass-files.json'));

async function startLongFit(out, ...more) {
  const child = spawn(process.execPath, [COMMAND, ...args(out, ...LONG, ...more).map(String)]);
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  const ended = once(child, 'close').then(([, signal]) => ({ signal, stderr }));
  while (child.exitCode === null && !fs.existsSync(join(out, '.compass-work/fits'))) await setTimeout(10);
  return { child, ended };
}

describe.each([
  ['with its list of files', true],
  ['without a list', false],
])('a folder %s', (_, isListed) => {
  test("keeps the user's files through a rerun and through --force", async () => {
    const mine = {
      'mean_gamma.csv': read(oneFit, 'mean_gamma.csv'),
      'fits/stan1/scores.csv': 'a,b\n',
      'fits/stan1/result.json': '{}',
      'draws/gamma.npy': 'mine',
    };
    const out = copyOf(job, isListed, mine);
    fs.cpSync(join(job, 'fits/visit-1'), join(out, 'fits/my-copy'), { recursive: true });
    await succeed(args(out, ...BY));
    await succeed(args(out, ...SHORT, '--by', 'arm', '--category-filter', 'none', '--force'));
    for (const [name, content] of Object.entries(mine)) expect(read(out, name)).toBe(content);
    expect(snapshot(join(out, 'fits/my-copy'))).toEqual(snapshot(join(job, 'fits/visit-1')));
    expect(fs.readdirSync(join(out, 'fits'))).toEqual(['arm-placebo', 'arm-vaccine', 'my-copy', 'stan1']);
    await refuse(args(out, ...ONE, '--force'), /mean_gamma.csv is in the way, and compass-ics did not write it/);
  });

  test('says that it kept its fit, and writes again what is missing or cut short', async () => {
    const out = copyOf(oneFit, isListed);
    for (const name of ['report.html', 'scores.csv']) fs.rmSync(join(out, name));
    cut(join(out, 'magnitudes.csv'));
    const { stderr } = await succeed(args(out, ...ONE));
    expect(stderr).toMatch(/Kept the finished fit that compass-ics \d+\.\d+\.\d+ made/);
    expect(stderr).toMatch(/Mended the fit.*scores.csv, magnitudes.csv, report.html were missing/);
    expect(stderr).not.toContain('Fitted');
    expect(snapshot(out)).toEqual(snapshot(oneFit));
  });

  test('fits again only the fit whose draws are damaged', async () => {
    const out = copyOf(job, isListed);
    cut(join(out, 'fits/visit-2/draws/gamma.npy'));
    fs.rmSync(join(out, 'scores.csv'));
    const { stderr } = await succeed(args(out, ...BY));
    expect(stderr).toMatch(/Kept 1 finished fit.*Ran visit-2 again, because draws\/gamma.npy was.*scores.csv was/s);
    expect(visible(out)).toEqual(visible(job));
  });

  test.each([
    ['fit', oneFit, ONE],
    ['job', job, BY],
  ])("never loses the user's edits to the table of a %s", async (_, source, flags) => {
    const out = copyOf(source, isListed);
    const edited = read(out, 'scores.csv').replace('P001', 'P901');
    fs.writeFileSync(join(out, 'scores.csv'), edited);
    await refuse(args(out, ...flags), /scores.csv has changed since/);
    expect((await succeed(args(out, ...flags, '--force'))).stderr).toContain('scores.changed.csv');
    expect([read(out, 'scores.changed.csv'), read(out, 'scores.csv')]).toEqual([edited, read(source, 'scores.csv')]);
  });

  test('loses the half-written files of a killed run', async () => {
    const out = copyOf(oneFit, isListed, {
      [`draws/gamma.npy.${randomUUID()}.partial`]: 'half',
      'thesis.partial': 'mine',
    });
    await succeed(args(out, ...ONE));
    expect(Object.keys(snapshot(out)).filter((name) => name.endsWith('.partial'))).toEqual(['thesis.partial']);
  });
});

test('the folder of release 0.1.0 is kept, and gets the report that it lacks', async () => {
  const cwd = copyOf(join(ROOT, 'test/released/v1'), true);
  const before = snapshot(join(cwd, 'finished'));
  const { stderr } = await succeed(['run', 'finished.json', '--out', 'finished'], { cwd });
  expect(stderr).toMatch(/Kept the finished fit that compass-ics 0\.1\.0 made.*report.html was missing/s);
  expect(snapshot(join(cwd, 'finished'))).toMatchObject(before);
});

test('an input is never overwritten, by whatever path it is reached', async () => {
  const out = folder({ 'magnitudes.csv': read(data) });
  const link = join(folder(), 'counts.csv');
  fs.symlinkSync(join(out, 'magnitudes.csv'), link);
  await refuse(['fit', link, ...args(out, ...ONE, '--force').slice(2)], /magnitudes.csv would replace an input/);
  expect(fs.readdirSync(out)).toEqual(['magnitudes.csv']);
  expect(read(link)).toBe(read(data));
});

test("a second writer is told who has the folder, and a killed run's lock blocks nobody", async () => {
  const out = folder();
  const { child, ended } = await startLongFit(out);
  await refuse(args(out, ...ONE, '--force'), new RegExp(`in use by another run.*process ${child.pid}`)).finally(() =>
    child.kill('SIGKILL'),
  );
  await ended;
  await succeed(args(out, ...ONE, '--force'));
  expect(snapshot(out)).toEqual(snapshot(oneFit));
});

test('of several runs that start together, each finishes or is refused, and the result is whole', async () => {
  const out = folder();
  const outcomes = await Promise.all([1, 2, 3].map(() => compass(args(out, ...ONE, '--force'), SPAWNED)));
  for (const { status, stderr } of outcomes) expect(`${status} ${stderr}`).toMatch(/^0 |^2 .*in use by another run/);
  expect(snapshot(out)).toEqual(snapshot(oneFit));
});

test.each([
  [
    'whose process number has been reused',
    { host: hostname(), namespace: fs.existsSync('/proc/self/ns/pid') ? fs.readlinkSync('/proc/self/ns/pid') : '' },
  ],
  ['from another machine that has fallen silent', { host: 'elsewhere', namespace: '' }],
])('a lock %s blocks nobody', async (_, where) => {
  const name = '.compass-work/locks/old.lock';
  const out = copyOf(oneFit, true, { [name]: { pid: process.pid, birth: '1', user: '', since: '', ...where } });
  fs.utimesSync(join(out, name), 0, 0);
  await succeed(args(out, ...ONE));
  expect(snapshot(out)).toEqual(snapshot(oneFit));
});

test('Ctrl-C says how to resume, and leaves the old result', async () => {
  const out = copyOf(oneFit, true);
  const { child, ended } = await startLongFit(out, '--force');
  child.kill('SIGINT');
  expect(await ended).toEqual({ signal: 'SIGINT', stderr: expect.stringContaining('same command again to resume') });
  expect(snapshot(out)).toMatchObject(snapshot(oneFit));
});

test('a write that the disk refuses names the file, and leaves the old result', async () => {
  const out = copyOf(oneFit, true);
  // Only the report is larger than this limit.
  const limited = ['-c', 'ulimit -f 200 && exec "$@"', 'sh', process.execPath, COMMAND];
  const { status, stderr } = await run('sh', [
    ...limited,
    ...args(out, ...ONE, '--seed', 2, '--force', '--quiet').map(String),
  ]);
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/^compass: Cannot write \S+report.html: .*Choose another place.*\n$/),
  ]);
  expect(snapshot(out)).toMatchObject(snapshot(oneFit));
});

describe('a command that writes one file', () => {
  test.each([
    ['figure.svg', (path) => ['plot', oneFit, '--out', path]],
    ['page.html', (path) => ['report', oneFit, '--out', path]],
    ['fit.rds', (path) => ['export', oneFit, '--rds', path]],
    ['screen.json', (path) => ['screen', oneFit, '--out', join(path, '..')]],
  ])("replaces its own %s, and nobody else's", async (name, command) => {
    const path = file('<svg>mine</svg>', name);
    await refuse(command(path), /did not write it/);
    expect(fs.readdirSync(join(path, '..')).map((each) => read(path, '..', each))).toEqual(['<svg>mine</svg>']);
    fs.rmSync(path);
    await succeed(command(path));
    await succeed(command(path));
  });

  test('keeps the list of a folder true when it rebuilds the report', async () => {
    const out = copyOf(oneFit, true);
    cut(join(out, 'report.html'));
    await succeed(['report', out]);
    expect(snapshot(out)).toEqual(snapshot(oneFit));
  });
});
