// The options that say how files are read.
import { COLUMN, type Declarations, names, text } from '../../base/declaration.ts';

/** Paths. A job file's are relative to it. */
export const FILE_OPTIONS = {
  data: { type: text, flag: false, help: 'the data file' },
  control_data: { type: text, flag: { value: '<file>' }, help: 'for two matrices: the file of unstimulated counts' },
  meta: { type: text, flag: { value: '<file>' }, help: 'a file of metadata, kept apart from the counts or cells' },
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
  parent_count: { type: text, flag: COLUMN, help: "the column with each sample's total number of cells" },
  parent: { type: text, flag: { value: '<name>' }, help: 'only this parent population, of a file with several' },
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
} satisfies Declarations;
