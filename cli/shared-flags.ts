// Flags that several subcommands take.
import { FORMAT_OPTIONS } from '../shared/pipeline/options/format.ts';
import { FILE_OPTIONS, READ_OPTIONS } from '../shared/pipeline/options/reading.ts';
import { type Flag, flagsOf, number } from './flags.ts';

export const READ_FLAGS: Flag[] = flagsOf(READ_OPTIONS, FILE_OPTIONS, FORMAT_OPTIONS);

export const RUN_FLAGS: Flag[] = [
  { key: 'out', value: '<dir>', help: 'the folder for the results (required)', required: true },
  {
    key: 'threads',
    value: '<n>',
    help: 'worker threads (default: one per core); results never depend on it',
    parse: number,
  },
  {
    key: 'max_memory',
    value: '<mb>',
    help: "refuse a fit that needs more memory (default: the machine's)",
    parse: number,
  },
  { key: 'force', help: 'replace another fit that the folder holds' },
];

export const QUIET_FLAG: Flag = { key: 'quiet', help: 'print only errors and unmet stop criteria' };
export const JSON_FLAG: Flag = { key: 'json', help: 'print JSON' };
export const OBJECT_FLAG: Flag = {
  key: 'sheet',
  value: '<name>',
  help: 'the object, in an R file with several results',
};

export const TABLE_ARGUMENT = "any table, or a fit's or job's folder for its scores.csv";
export const PLOT_FLAG: Flag = { key: 'plot', value: '<file>', help: 'write a figure, as SVG' };

export const TABLE_FLAGS: Flag[] = [
  { key: 'join', value: '<file>', help: 'a second table, such as outcomes, with a row for each value of --on' },
  { key: 'on', value: '<col>', help: 'the column that joins them' },
  { key: 'subset', value: '<expr>', help: 'R expression that selects the rows to use' },
  { key: 'seed', value: '<n>', help: 'for whatever is random (default: 100)', parse: number },
  ...flagsOf(FORMAT_OPTIONS),
];
