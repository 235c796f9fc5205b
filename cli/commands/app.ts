import type { Command } from 'commander';
import { addFlags, withExample } from '../flags.ts';

export function addApp(program: Command): void {
  const command = program.command('app').description('open a page that does it all in your browser, offline');
  addFlags(command, 'Options', [
    { key: 'out', value: '<file>', help: 'write the page to this file instead, to mail or to host' },
  ]);
  withExample(command, 'compass app --out compass.html').action(async ({ out }) => {
    const { openApp, writeApp } = await import('../app.ts');
    await (out === undefined ? openApp() : writeApp(out));
  });
}
