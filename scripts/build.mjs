// Builds dist/. The command, the library and the construct import their packages, so that users can audit and
// update them. Only the Lambda functions, the report's page and the app are bundled, because each travels alone.
import { chmod, copyFile, rm, writeFile } from 'node:fs/promises';
import * as esbuild from 'esbuild';
import { buildApp } from './app.mjs';
import { writeDeclarations } from './declarations.mjs';
import { buildKernel } from './kernel.mjs';
import { licenceNotices } from './licences.mjs';

const common = { bundle: true, metafile: true, logLevel: 'warning' };
const forNode = { ...common, platform: 'node', format: 'esm', target: 'node20.20' };

const REQUIRE_BANNER = {
  js: "import { createRequire as makeRequire } from 'node:module';\nconst require = makeRequire(import.meta.url);",
};

/** Few commands use these, so each is loaded only when its one export is first read. */
const ON_FIRST_USE = { re2js: 'RE2JS', 'fastest-levenshtein': 'distance' };

/** The CommonJS packages that a fit's code imports. */
const COMMONJS =
  /^(@stdlib\/.+|commander|fastest-levenshtein|fft\.js|re2js|jsonc-parser|ml-matrix|papaparse|seedrandom\/.+)$/;

/** Loads those packages with `require`. With `import`, Node scans their source for exports, which takes far longer. */
const requireCommonJs = {
  name: 'require-commonjs',
  setup(build) {
    build.onResolve({ filter: COMMONJS }, ({ path, namespace }) =>
      namespace === 'package' ? { path, external: true } : { path, namespace: 'package' },
    );
    build.onLoad({ filter: /./, namespace: 'package' }, ({ path }) => ({
      contents: ON_FIRST_USE[path]
        ? `module.exports = { get ${ON_FIRST_USE[path]}() { return require('${path}').${ON_FIRST_USE[path]}; } };`
        : `module.exports = require('${path}');`,
    }));
  },
};

/** Our own modules are joined into a few readable files, which Node loads sooner than many small ones. */
function buildOwnCode() {
  const options = {
    ...forNode,
    packages: 'external',
    plugins: [requireCommonJs],
    banner: REQUIRE_BANNER,
    outdir: 'dist',
  };
  return Promise.all([
    esbuild.build({
      ...options,
      entryPoints: { compass: 'cli/compass.ts', index: 'node/index.ts' },
      splitting: true,
      chunkNames: 'chunks/[name]-[hash]',
    }),
    esbuild.build({
      ...options,
      entryPoints: { worker: 'node/run/worker.ts' },
      splitting: true,
      chunkNames: 'chunks/worker-[hash]',
    }),
    esbuild.build({ ...options, entryPoints: { cdk: 'infra/index.ts' } }),
  ]);
}

const bundleFunctions = () =>
  esbuild.build({
    ...forNode,
    entryPoints: ['functions/handlers/*.ts'],
    outdir: 'dist/functions',
    outExtension: { '.js': '.mjs' },
    splitting: true,
    minifySyntax: true,
    // Bundled CommonJS packages still call require for Node's own modules.
    banner: REQUIRE_BANNER,
    // The AWS SDK's ES modules bundle far smaller than its CommonJS, and jsonc-parser's CommonJS does not bundle.
    mainFields: ['module', 'main'],
  });

const bundlePage = () =>
  esbuild.build({
    ...common,
    entryPoints: ['main.ts', 'style.css'].map((name) => ({ in: `shared/report/page/${name}`, out: 'page' })),
    outdir: 'dist',
    minify: true,
    target: 'es2022',
  });

await buildKernel();
await rm('dist', { recursive: true, force: true });
const [functions, page] = await Promise.all([
  bundleFunctions(),
  bundlePage(),
  buildOwnCode(),
  writeDeclarations('dist/types'),
]);

// The functions are deployed without the rest of dist/, so they get their own copy of the page.
for (const name of ['page.js', 'page.css']) await copyFile(`dist/${name}`, `dist/functions/${name}`);
await writeFile('dist/functions/package.json', JSON.stringify({ imports: { '#page': './page.js' } }));
await chmod('dist/compass.js', 0o755);
const inputsOf = ({ metafile }) => Object.keys(metafile.inputs);
const bundled = [...inputsOf(functions), ...(await buildApp(inputsOf(page)))];
await writeFile('dist/THIRD-PARTY-LICENCES.txt', licenceNotices(bundled));
