// Bundles all of shared/ for a browser. It fails if any file, or any package that one imports, needs a module of
// Node's, or if a file imports our code from outside shared/. Biome refuses Node's globals there, such as Buffer.
import * as esbuild from 'esbuild';

const ALLOWED = /^(shared\/|package\.json$|\(disabled\):)|(^|\/)node_modules\//;

const { metafile } = await esbuild
  .build({
    entryPoints: ['shared/**/*.ts'],
    bundle: true,
    splitting: true,
    platform: 'browser',
    format: 'esm',
    target: 'es2022',
    outdir: 'dist/browser',
    write: false,
    metafile: true,
    logLevel: 'error',
  })
  // esbuild has already printed the errors.
  .catch(() => process.exit(1));

const outside = Object.keys(metafile.inputs).filter((path) => !ALLOWED.test(path.replace(/ with \{.*/, '')));
if (outside.length > 0) {
  console.error(`shared/ imports files from outside itself: ${outside.join(', ')}`);
  process.exitCode = 1;
}
