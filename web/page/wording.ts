// The page's names for options, so that a message points at a control that the user can see.
import type { Notice } from '../../shared/base/notices.ts';
import { Phrase, type Wording } from '../../shared/base/phrase.ts';

const LABELS: Record<string, string> = {
  individual_id: 'Person',
  treatment: 'Antigen',
  control: 'Control',
  by: 'Fit separately for each',
  subset: 'Use only these samples',
  compare: 'Groups to compare',
  negative: 'Known negatives',
  rename: 'Markers',
  filter_specific_markers: 'Markers',
  category_filter: 'Rare subsets',
  countFilterThreshold: 'Fewest cells in a sample',
  iterations: 'Fixed number of sweeps',
  replications: 'Chains',
  seed: 'Random seed',
  meta: 'Add files',
  fcs: 'Add a folder',
  control_data: 'Unstimulated counts',
  sheet: 'Sheet',
  stack_sheets: 'Sheets are batches of one study',
  parent: 'Parent population',
  parent_count: 'Column of total cells',
  parent_column: 'Column of parent populations',
  sample_id: 'Column of sample names',
  samples_in: 'Samples are in',
  markers: 'Marker list',
  count_column: 'Column of counts',
  subset_column: 'Column of subsets',
  control_count_column: 'Column of control counts',
  control_parent_count: 'Column of control totals',
  frequencies: 'Frequencies, not counts',
  split: 'Pattern of sample names',
  meta_sheet: 'Sheet of sample details',
  meta_on: 'Columns that match',
  encoding: 'Text encoding',
  decimal: 'Decimal mark',
};

export const labelOf = (option: string): string => LABELS[option] ?? option;

const asControl: Wording = ({ option, value }) =>
  `“${labelOf(option)}${value === undefined || value === true ? '' : `: ${value}`}”`;

export const textOf = ({ parts }: Notice): string => new Phrase(parts).toString(asControl);

export const people = (count: number): string => (count === 1 ? '1 person' : `${count.toLocaleString('en')} people`);
