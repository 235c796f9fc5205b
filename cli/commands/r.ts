import { createRequire } from 'node:module';
import type { Command } from 'commander';
import { print } from '../../node/terminal/print.ts';
import { withExample } from '../flags.ts';

export function addR(program: Command): void {
  const command = program
    .command('r')
    .description("print the path of an R file that replaces the R package's COMPASS()");
  withExample(command, 'compass r');
  command.action(() => print(createRequire(import.meta.url).resolve('#r')));
}
