// Runs the manual's sh, js, r and python blocks in order, in one folder that has the examples and the package.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { COMMAND, folder, hasR, hasRPackage, onPath, ROOT, run } from './support/index.ts';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');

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

describe.each(PAGES)('%s', (page) => {
  // Installing and running these very tests is left to .ci/run.
  const blocks = [...textOf(page).matchAll(/^```(sh|js|r|python)\n(?!npm ci)(.*?)^```/gms)];
  for (const [at, [, language, code]] of blocks.entries()) {
    const runner = RUNNERS[language];
    const lacksPackage = language === 'r' && ![...code.matchAll(/(\w+)::/g)].every(([, name]) => hasRPackage(name));
    it.skipIf(!runner || lacksPackage)(`${language} block ${at + 1} runs`, async () => {
      const script = join(cwd, language === 'js' ? 'block.mjs' : 'block');
      writeFileSync(script, code);
      const { status, stderr } = await run(runner[0], [...runner.slice(1), script], { cwd, env });
      expect(status, stderr).toBe(0);
    });
  }

  it('links only to what exists', () => {
    const broken = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
      ([, target, anchor]) => {
        const path = target ? join(dirname(page), target) : page;
        if (!existsSync(join(ROOT, path))) return true;
        const slug = (heading) =>
          heading
            .replace(/^#+ /, '')
            .toLowerCase()
            .replace(/[^\w -]/g, '')
            .replaceAll(' ', '-');
        return (
          anchor !== undefined &&
          !textOf(path)
            .match(/^#+ .*/gm)
            .map(slug)
            .includes(anchor)
        );
      },
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});
