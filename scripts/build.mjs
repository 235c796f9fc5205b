// Builds dist/: the command, the library, the worker, the Lambda functions and the CDK construct.
import { chmod, rm, writeFile } from 'node:fs/promises';
import * as esbuild from 'esbuild';
import { writeDeclarations } from './declarations.mjs';
import { licenceNotices } from './licences.mjs';

const bundled = [];

async function build(options) {
  const { metafile } = await esbuild.build({ ...options, metafile: true });
  bundled.push(...Object.keys(metafile.inputs));
}

const forNode = {
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20.20',
  // Folds named constants into the sampler's loops, where V8 would otherwise load them from memory.
  minifySyntax: true,
  minifyWhitespace: true,
  // Bundled CommonJS packages still call require for Node's own modules.
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module';\nconst require = makeRequire(import.meta.url);",
  },
  // The AWS SDK's ES modules shake down far smaller than its CommonJS.
  mainFields: ['module', 'main'],
  logLevel: 'warning',
};

await rm('dist', { recursive: true, force: true });
await build({
  ...forNode,
  entryPoints: { compass: 'cli/compass.ts', index: 'node/index.ts' },
  outdir: 'dist',
  splitting: true,
  chunkNames: 'chunks/[name]-[hash]',
  // tinypool starts its threads from files of its own, and linkedom would use canvas if it were installed.
  external: ['tinypool', 'canvas'],
});
await build({ ...forNode, entryPoints: ['node/run/worker.ts'], outfile: 'dist/worker.js' });
await build({
  ...forNode,
  entryPoints: ['functions/handlers/*.ts'],
  outdir: 'dist/functions',
  splitting: true,
  outExtension: { '.js': '.mjs' },
});
await build({
  ...forNode,
  entryPoints: ['infra/index.ts'],
  outfile: 'dist/cdk.js',
  external: ['aws-cdk-lib', 'constructs'],
});
// A Lambda bundle is deployed alone, so it gets its own copy of the report's page, and its own way to find it.
for (const outdir of ['dist', 'dist/functions']) {
  const entryPoints = ['main.ts', 'style.css'].map((name) => ({ in: `shared/report/page/${name}`, out: 'page' }));
  await build({ entryPoints, outdir, bundle: true, minify: true, target: 'es2022', logLevel: 'warning' });
}
await writeFile('dist/functions/package.json', JSON.stringify({ imports: { '#page': './page.js' } }));
await chmod('dist/compass.js', 0o755);
await writeFile('dist/THIRD-PARTY-LICENCES.txt', licenceNotices(bundled));
writeDeclarations('dist/types');
