// The HTML page around a report. It holds its own script and data, and its security policy forbids network requests.
import { base64Of, utf8Bytes } from '../base/bytes.ts';
import { platform } from '../base/platform.ts';
import type { FitData } from './data.ts';
import type { FigureName } from './figure-names.ts';
import { html, Markup } from './markup.ts';

export const figure = (name: FigureName, title: string, caption: string): Markup =>
  html`<figure data-figure="${name}" data-title="${title}"><figcaption><h3>${title}</h3><p>${caption}</p></figcaption></figure>`;

export const CONTROLS: Markup = html`<form id="controls" aria-label="What the figures show"></form><noscript><p>The answers and figures need JavaScript. <code>compass responders</code>, <code>compare</code> and <code>plot</code> give them too.</p></noscript>`;

export const CALLS: Markup = html`<form id="negatives" aria-label="How responders are called"></form><div id="calls" class="answer" aria-live="polite"></div>`;

export const COMPARISON: Markup = html`<form id="compare" aria-label="How groups are compared"></form><div id="comparison" class="answer" aria-live="polite"></div>`;

export function page(title: string, body: Markup, fits: FitData[]): string {
  const { script, style } = platform.reportAssets();
  const policy = `default-src 'none'; script-src 'sha256-${base64Of(platform.sha256().update(utf8Bytes(script)).digest())}'; worker-src blob:; style-src 'unsafe-inline'; img-src data: blob:`;
  // Escaping "<" stops any text in the data from closing the script element.
  const data = JSON.stringify(fits).replaceAll('<', '\\u003c');
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,"><title>${title}</title>
<style>${new Markup(style)}</style></head>
<body><main>${body}</main>
<script type="application/json" id="data">${new Markup(data)}</script>
<script>${new Markup(script)}</script></body></html>
`.source;
}
