// Builds dist/app.html: the page, its workers and the example in one file that can reach no network.
import { createHash } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import * as esbuild from 'esbuild';
import { licenceNotices } from './licences.mjs';

const MOST_BYTES = 4e6;

async function bundle(entry, report) {
  const { outputFiles, metafile } = await esbuild.build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    metafile: true,
    write: false,
    target: 'es2022',
    logLevel: 'warning',
    define: { REPORT_ASSETS: JSON.stringify(report) },
  });
  return { text: outputFiles[0].text, inputs: Object.keys(metafile.inputs) };
}

const hashOf = (script) => `'sha256-${createHash('sha256').update(script).digest('base64')}'`;

/** The report's frame and the workers inherit this policy, so it also names the report's script and WebAssembly. */
const policyFor = (scripts) =>
  [
    "default-src 'none'",
    `script-src ${scripts.map(hashOf).join(' ')} 'wasm-unsafe-eval'`,
    'worker-src blob:',
    "style-src 'unsafe-inline'",
    'img-src data: blob:',
    "form-action 'none'",
    "base-uri 'none'",
  ].join('; ');

/** The report's script must have been built, from `reportInputs`. Returns the paths of all that the page bundles. */
export async function buildApp(reportInputs) {
  const text = (path) => readFile(path, 'utf8');
  const report = { script: await text('dist/page.js'), style: await text('dist/page.css') };
  const bundles = await Promise.all([
    bundle('web/page/main.tsx', null),
    bundle('web/page/style.css', null),
    bundle('web/engine/main.ts', report),
    bundle('web/engine/thread.ts', null),
  ]);
  const [script, style, engine, thread] = bundles.map((each) => each.text);
  if (script.includes('<!--')) throw new Error("The page's script holds <!--, which would change how HTML parses it.");
  const inputs = [...reportInputs, ...bundles.flatMap((each) => each.inputs)];
  const licences = `${await text('LICENSE')}\n${licenceNotices(inputs)}`;
  const parts = JSON.stringify({ engine, thread, example: await text('examples/counts.csv'), licences });
  const page = `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="generator" content="compass-ics app">
<meta http-equiv="Content-Security-Policy" content="${policyFor([script, report.script])}">
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,"><title>COMPASS</title>
<style>${style}</style></head>
<body><div id="app"></div><noscript>This page needs JavaScript. Save it, and open it in a browser.</noscript>
<script type="application/json" id="parts">${parts.replaceAll('<', '\\u003c')}</script>
<script>${script}</script></body></html>
`;
  if (Buffer.byteLength(page) > MOST_BYTES) throw new Error('The app is over 4 MB, which is too large to mail.');
  await writeFile('dist/app.html', page);
  return inputs;
}
