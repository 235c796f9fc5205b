import { execFile, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import Papa from 'papaparse';
import { expect } from 'vitest';
import { simulate } from '../../bench/simulate.ts';
import { digest } from '../../shared/base/digest.ts';
import { runInProcess } from './in-process.ts';
import { scratchFolder } from './scratch.ts';

export const ROOT = resolve(import.meta.dirname, '../..');
export const COMMAND = join(ROOT, 'dist/compass.js');
export const referencePath = (name) => join(ROOT, 'test/reference', name);
export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));
export const reference = (name) => readJson(referencePath(name));
export const readCsv = (...path) =>
  Papa.parse(readFileSync(join(...path), 'utf8'), { header: true, skipEmptyLines: true }).data;

/** Real data and their references are kept outside the project. Tests that need them skip without. */
export const external = (name) => join(process.env.COMPASS_SHARED ?? join(ROOT, '../shared'), name);
export const hasExternal = existsSync(external('real/tb.csv'));

export const onPath = (program) =>
  (process.env.PATH ?? '')
    .split(':')
    .map((folder) => join(folder, program))
    .find(existsSync);

/** A new folder holding these files. Objects are written as JSON. */
export function folder(files = {}) {
  const path = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(
      join(path, name),
      typeof content === 'string' || content instanceof Uint8Array ? content : JSON.stringify(content),
    );
  }
  return path;
}

export const file = (content, name = 'data.csv') => join(folder({ [name]: content }), name);

export function run(program, args, options = {}) {
  return new Promise((done) => {
    execFile(program, args, { maxBuffer: 1 << 28, ...options }, (error, stdout, stderr) =>
      done({ status: error ? error.code : 0, stdout, stderr }),
    );
  });
}

/** With these options, the built command runs in a process of its own, with real worker threads. */
export const SPAWNED = { env: process.env };

/** Runs the command in this process, unless it is given an environment of its own. */
export const compass = (args, options = {}) =>
  options.env
    ? run(process.execPath, [COMMAND, ...args.map(String)], options)
    : runInProcess(args.map(String), options.cwd);

export async function succeed(args, options) {
  const outcome = await compass(args, options);
  expect(outcome.status, outcome.stderr).toBe(0);
  return outcome;
}

/** Exit status 2, with the cause and no stack trace. */
export async function refuse(args, message, options) {
  const { status, stderr } = await compass(args, options);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n\s+at /);
  expect(status).toBe(2);
}

/** A hash of every file under a folder, by path. */
export function snapshot(path) {
  const files = readdirSync(path, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map((entry) => join(entry.parentPath, entry.name)).sort();
  return Object.fromEntries(paths.map((each) => [relative(path, each), digest(readFileSync(each, 'base64'))]));
}

export function largestGap(actual, expected) {
  const [found, wanted] = [[actual].flat(3), [expected].flat(3)];
  expect(found.length).toBe(wanted.length);
  return found.reduce((largest, value, at) => Math.max(largest, Math.abs((value ?? Number.NaN) - wanted[at])), 0);
}

export const ENV = { treatment: 'stim == "Env"', control: 'stim == "negctrl"' };
export const ENV_FLAGS = ['--individual-id', 'subject', '--treatment', ENV.treatment, '--control', ENV.control];
export const smallStudy = (design = {}) =>
  simulate({ individuals: 8, markers: ['IFNg', 'IL2', 'TNFa'], ...design }).csv;

export const hasR = Boolean(onPath('Rscript'));
export const hasRPackage = (name) =>
  hasR && spawnSync('Rscript', ['-e', `quit(status = system.file(package = "${name}") == "")`]).status === 0;

/** Runs R code, and returns the numbers that it passes to `show`. */
export async function inR(code, options) {
  const script = file(`show <- function(x) cat(sprintf("%.17g", as.numeric(x)), sep = "\\n")\n${code}`, 'script.R');
  const { status, stdout, stderr } = await run('Rscript', [script], options);
  expect(status, stderr).toBe(0);
  return stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => (line === 'NA' ? null : Number(line)));
}
