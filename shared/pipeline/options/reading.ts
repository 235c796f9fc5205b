// The options that say how files are read.
import type * as Zod from 'zod';
import { COLUMN, type Declarations, names, SWITCH, text, yesOrNo } from '../../base/declaration.ts';

const paths = (z: typeof Zod): ReturnType<typeof names> =>
  z.union([text(z), z.array(text(z)).min(1, 'must name at least one file')], 'expected a path or a list of paths');

/** Paths. A job file's are relative to it. */
export const FILE_OPTIONS = {
  data: { type: paths, flag: false, help: 'the data file or workspace, or a list of files to stack' },
  control_data: { type: text, flag: { value: '<file>' }, help: 'for two matrices: the file of unstimulated counts' },
  meta: {
    type: paths,
    flag: { value: '<file>', form: 'repeated' },
    help: 'a file of metadata, kept apart from the counts or cells; there may be several',
  },
  fcs: {
    type: paths,
    flag: { value: '<dir>', form: 'repeated' },
    help: "for a workspace: a folder with its FCS files, at any depth (default: the workspace's own)",
  },
} satisfies Declarations;

export const READ_OPTIONS = {
  individual_id: {
    type: names,
    flag: { value: '<cols>', form: 'list' },
    help: 'the column, or columns, that identify an individual',
  },
  sample_id: {
    type: text,
    flag: COLUMN,
    help: 'the column that identifies a sample, and joins the data to the metadata',
  },
  parent_count: { type: text, flag: COLUMN, help: "the column with each sample's total number of cells, or none" },
  parent: { type: text, flag: { value: '<name>' }, help: 'only this parent population, of a file with several' },
  parent_column: { type: text, flag: COLUMN, help: "the column that names each row's parent population, or none" },
  samples_in: {
    type: (z) => z.enum(['rows', 'columns']),
    flag: { value: '<rows|columns>' },
    help: 'which way the table lies, where that was guessed wrongly',
  },
  markers: {
    type: (z) => z.array(text(z)).min(1),
    flag: { value: '<a,b>', form: 'list' },
    help: 'the markers, where the column names leave them open',
  },
  rename: {
    type: (z) => z.record(z.string(), text(z)),
    flag: { value: '<old=new,…>', form: 'pairs' },
    help: 'new names for markers',
  },
  count_column: { type: text, flag: COLUMN, help: 'in a long table, the column of counts' },
  subset_column: { type: text, flag: COLUMN, help: 'in a long table, the column that names the combination' },
  control_count_column: {
    type: text,
    flag: COLUMN,
    help: "in a long table, the column with the count of each row's control",
  },
  control_parent_count: { type: text, flag: COLUMN, help: "the column with that control's total number of cells" },
  frequencies: {
    type: (z) => z.enum(['percent', 'fraction']),
    flag: { value: '<unit>' },
    help: 'the table has frequencies of the parent, as percent or fraction, and a parent count',
  },
  stack_sheets: { type: yesOrNo, flag: SWITCH, help: 'take the sheets or R objects as batches of one study' },
  split: {
    type: names,
    flag: { value: '<col=pattern>', form: 'repeated' },
    help: 'make columns from the parts of a name, as in Sample={donor}_{stim}_*.fcs',
  },
  meta_sheet: {
    type: names,
    flag: { value: '<name>', form: 'repeated' },
    help: 'the sheet or R object that holds metadata; there may be several',
  },
  meta_on: {
    type: names,
    flag: { value: '<col=col>', form: 'repeated' },
    help: "a column of the samples, and the metadata's column that it matches (default: found from the values)",
  },
} satisfies Declarations;
