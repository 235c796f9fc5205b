import type { Command } from 'commander';
import { addFlags, type Flag, valuesOf, withExample } from '../flags.ts';
import { READ_FLAGS, RUN_FLAGS } from '../shared-flags.ts';

const READ_KEYS = 'fcs parent markers rename meta meta_sheet meta_on sample_id split encoding decimal'.split(' ');
const CHOOSING_FLAGS = READ_KEYS.flatMap((key) => READ_FLAGS.filter((flag) => flag.key === key));
const OWN_FLAGS: Flag[] = [
  { key: 'out', value: '<file>', help: "write a CSV table of one parent's combinations, which fit reads" },
  { key: 'populations', value: '<file>', help: "write a CSV table of every gate's count, beside the stored one" },
  ...RUN_FLAGS.filter(({ key }) => key === 'threads'),
];

export function addGate(program: Command): void {
  const command = program
    .command('gate')
    .description("count the events in a workspace's gates, and check them against its own counts")
    .argument('<workspace...>', 'FlowJo .wsp or .xml, or Gating-ML 2.0');
  addFlags(command, 'Reading', CHOOSING_FLAGS);
  addFlags(command, 'Writing', OWN_FLAGS);
  withExample(
    command,
    'compass gate study.wsp --parent CD4+ --out counts.csv',
    'compass gate study.wsp --populations populations.csv',
  ).action(async (paths: string[]) => {
    const { gate } = await import('../gate.ts');
    await gate(paths, valuesOf(command, CHOOSING_FLAGS), valuesOf(command, OWN_FLAGS));
  });
}
