// A program written for the release must still compile and run, against the built package.
import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import Papa from 'papaparse';
import { expect, it } from 'vitest';
import writeXlsxFile from 'write-excel-file/node';
import { folder, ROOT, readJson, run } from './support/index.ts';
import { RELEASED } from './support/released.ts';

const OPTIONS = readFileSync(join(RELEASED, 'options.txt'), 'utf8').trim().split('\n');

/** Stands between the program and the library, and writes down the name of every option that passes. */
function recorder(library) {
  const functions = [...new Set(OPTIONS.map((line) => line.split(' ')[0]))];
  return `
    import { writeFileSync } from 'node:fs';
    import * as library from ${JSON.stringify(library)};
    export * from ${JSON.stringify(library)};
    const passed = [];
    const namesIn = (value) => value?.constructor !== Object ? [] : Object.entries(value)
      .filter(([, inner]) => inner !== undefined)
      .flatMap(([key, inner]) => [key, ...namesIn(inner).map((name) => key + '.' + name)]);
    const recorded = (name) => (...given) => {
      passed.push(...namesIn(given.at(-1)).map((option) => name + ' ' + option));
      return library[name](...given);
    };
    export const ${functions.map((name) => `${name} = recorded('${name}')`).join(', ')};
    process.on('exit', () => writeFileSync('passed.json', JSON.stringify(passed)));`;
}

function sheetOf(sheet, path) {
  const { data } = Papa.parse(readFileSync(path, 'utf8'), { dynamicTyping: true, skipEmptyLines: true });
  return { sheet, data };
}

async function application() {
  const cwd = folder({
    'package.json': { type: 'module' },
    'node_modules/compass-ics/package.json': {
      type: 'module',
      exports: { types: readJson(ROOT, 'package.json').types, default: './recorder.js' },
    },
    'node_modules/compass-ics/recorder.js': recorder(pathToFileURL(join(ROOT, 'dist/index.js')).href),
  });
  symlinkSync(join(ROOT, 'dist'), join(cwd, 'node_modules/compass-ics/dist'));
  symlinkSync(join(ROOT, 'node_modules/@types'), join(cwd, 'node_modules/@types'));
  for (const name of ['program.ts', 'fits.rda']) cpSync(join(RELEASED, name), join(cwd, name));
  for (const name of ['counts.csv', 'two-arms.csv']) cpSync(join(ROOT, 'examples', name), join(cwd, name));
  cpSync(join(ROOT, 'examples/workspace/study.wsp'), join(cwd, 'study.wsp'));
  symlinkSync(join(ROOT, 'examples/workspace'), join(cwd, 'workspace'));
  await writeXlsxFile([
    sheetOf('counts', join(cwd, 'counts.csv')),
    sheetOf('arms', join(cwd, 'two-arms.csv')),
    sheetOf('wells', join(RELEASED, 'v1/screen-counts.csv')),
  ]).toFile(join(cwd, 'book.xlsx'));
  return cwd;
}

it('a typed program that passes every released option compiles and runs', async () => {
  const cwd = await application();
  const flags = '--strict --skipLibCheck --module nodenext --target es2023 --types node program.ts'.split(' ');
  const compiled = await run(join(ROOT, 'node_modules/.bin/tsc'), flags, { cwd });
  expect(compiled.status, compiled.stdout).toBe(0);
  const ran = await run(process.execPath, ['program.js'], { cwd });
  expect(ran.status, ran.stderr).toBe(0);
  const passed = new Set(readJson(cwd, 'passed.json'));
  expect(OPTIONS.filter((option) => !passed.has(option))).toEqual([]);
});
