// The work of `compass app`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { tell } from '../node/terminal/print.ts';
import { InputError } from '../shared/base/errors.ts';
import { writeOutputs } from './output.ts';

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer.exe' };

const builtApp = (): string => createRequire(import.meta.url).resolve('#app');

export async function writeApp(path: string): Promise<void> {
  if (!/\.html?$/i.test(path)) throw new InputError(`${path}: the app is a web page, so end the name with .html.`);
  await writeOutputs([{ path, kind: 'app', content: await readFile(builtApp()) }], []);
  tell(`Wrote ${path}. It opens in a browser, with nothing installed.`);
}

export async function openApp(): Promise<void> {
  const path = builtApp();
  const opener = spawn(OPENERS[process.platform] ?? 'xdg-open', [path], { detached: true, stdio: 'ignore' });
  opener.unref();
  const opening = await once(opener, 'spawn').then(
    () => 'Opening the app. If no window appears, open this in your browser:',
    () => 'Open this in your browser:',
  );
  tell(`${opening}\n${pathToFileURL(path).href}`);
}
