// Runs the manual's sh, js, r and python blocks in order, in one folder that has the examples and the package.
import { spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { COMMAND, folder, hasR, hasRPackage, onPath, ROOT, run } from './support/index.ts';
import { PAGES, textOf } from './support/manual.ts';

const cwd = folder({
  'bin/compass': `#!/bin/sh\nexec '${process.execPath}' '${COMMAND}' "$@"\n`,
  'bin/npm': `#!/usr/bin/env bash\nexec '${onPath('npm')}' --prefix '${ROOT}' "\${@/#out/$PWD/out}"\n`,
});
for (const name of ['compass', 'npm']) chmodSync(join(cwd, 'bin', name), 0o755);
mkdirSync(join(cwd, 'node_modules'));
symlinkSync(join(ROOT, 'examples'), join(cwd, 'examples'));
symlinkSync(ROOT, join(cwd, 'node_modules/compass-ics'));
symlinkSync(join(ROOT, 'node_modules/aws-cdk-lib'), join(cwd, 'node_modules/aws-cdk-lib'));
const env = { ...process.env, PATH: `${join(cwd, 'bin')}:${process.env.PATH}`, CDK_OUTDIR: join(cwd, 'cdk.out') };

const python = ['python3', '/usr/bin/python3'].find((name) => spawnSync(name, ['-c', 'import numpy']).status === 0);

const RUNNERS = {
  sh: ['bash', '-euo', 'pipefail'],
  js: [process.execPath],
  r: hasR && ['Rscript'],
  python: python && [python],
};

// Installing and running these very tests is left to .ci/run.
const blocksOf = (page) => [...textOf(page).matchAll(/^```(sh|js|r|python)\n(?!npm ci)(.*?)^```/gms)];

describe.each(PAGES.filter((page) => blocksOf(page).length > 0))('%s', (page) => {
  for (const [at, [, language, code]] of blocksOf(page).entries()) {
    const runner = RUNNERS[language];
    const lacksPackage = language === 'r' && ![...code.matchAll(/(\w+)::/g)].every(([, name]) => hasRPackage(name));
    it.skipIf(!runner || lacksPackage)(`${language} block ${at + 1} runs`, async () => {
      const script = join(cwd, language === 'js' ? 'block.mjs' : 'block');
      writeFileSync(script, code);
      const { status, stderr } = await run(runner[0], [...runner.slice(1), script], { cwd, env });
      expect(status, stderr).toBe(0);
    });
  }
});
