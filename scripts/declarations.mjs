// Writes dist/types: the declarations that the two entry points reach, and no others.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const ENTRIES = ['node/index.d.ts', 'infra/index.d.ts'];
const RELATIVE_IMPORT = /(?<=(?:from |import\()['"])\.[^'"]*(?=\.ts['"])/g;

export async function writeDeclarations(folder) {
  const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
  const args = [tsc, '-p', 'tsconfig.types.json', '--outDir', folder];
  const [status] = await once(spawn(process.execPath, args, { stdio: 'inherit' }), 'exit');
  if (status !== 0) throw new Error('tsc could not write the type declarations.');
  const reached = new Set(ENTRIES.map((entry) => join(folder, entry)));
  for (const path of reached) {
    const source = readFileSync(path, 'utf8');
    for (const [target] of source.matchAll(RELATIVE_IMPORT)) reached.add(join(dirname(path), `${target}.d.ts`));
    // An import for its side effect brings no types, and would name a file that is not shipped.
    writeFileSync(path, source.replace(/^import '.*';\n/gm, '').replace(/(?<=['"]\.[^'"]*)\.ts(?=['"])/g, '.js'));
  }
  for (const name of readdirSync(folder, { recursive: true }))
    if (name.endsWith('.ts') && !reached.has(join(folder, name))) rmSync(join(folder, name));
}
