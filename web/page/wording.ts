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
  compare_subset: 'Compare where',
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

/** The engine's advice on too few negatives names options that are chosen otherwise on this page. */
const MORE_NEGATIVES =
  'You can choose a higher rate in the report. If there are several visits, “Keep apart within one fit” gives more negatives.';

export function textOf({ code, severity, parts }: Notice): string {
  // The page has no control for thinning, so an aside about it is dropped.
  const text = new Phrase(parts).toString(asControl).replace(/ \(“thin”[^)]*\)/, '');
  const advised = code === 'too_few_negatives' ? `${text.split('. ')[0]}. ${MORE_NEGATIVES}` : text;
  // A warning is written to follow "Warning:", so its first word lacks a capital. A file's name is left as it is.
  return severity === 'warning' ? advised.replace(/^[a-z](?=[a-z]* [a-z])/, (first) => first.toUpperCase()) : advised;
}

export const people = (count: number): string => (count === 1 ? '1 person' : `${count.toLocaleString('en')} people`);
