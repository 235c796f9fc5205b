// Guesses the options of a first fit from a container's metadata. Front ends only word the result.

import { groupBy, range, unique } from '../base/collections.ts';
import { unlessBadInput } from '../base/errors.ts';
import { findName, fold, isMissing } from '../base/text.ts';
import { type Container, MATRIX_COLUMN } from '../input/container.ts';
import { descriptionsOf } from '../input/tables/descriptions.ts';
import { splitColumn } from '../input/tables/split.ts';

export interface Suggestion {
  /** A value for the `split` option. The other guesses may use the columns that it makes. */
  split?: string;
  /** The column that stacks several parents, if the reader has not divided the samples by it. */
  parent_column?: string;
  rename?: Record<string, string>;
  /** Empty if no column looks like one. */
  individual_id: string[];
  by: string[];
  /** The column that says how each sample was stimulated. */
  stimulation?: string;
  antigens: { name: string; treatment: string }[];
  controls: string[];
  positiveControls: string[];
  /** Expressions, with COLUMN or VALUE where there is no guess. They are absent if the layout needs none. */
  treatment?: string;
  control?: string;
}

interface Column {
  name: string;
  /** Each sample's value, folded. */
  cells: string[];
  /** The distinct values, as first spelled. */
  values: string[];
}

const CONTROL =
  /unstim|non?.?stim|^neg|ctrl|control|dmso|medi(a|um)|^(ns|nil|none|us|uns|pbs|mock|background)([ _.-]?\d+)?$/i;
const POSITIVE_CONTROL = /(^|[^a-z])(seb|pma|pha)(ctrl|control|$|[^a-z])|^pos|iono|cytostim/i;
const STIMULATION = /stim|antigen|peptide|treat|trt|condition/i;
const INDIVIDUAL = /subject|patient|donor|ptid|pid|individual|participant|animal|mouse|volunteer|^(i|pub.?)?id$/i;
const OCCASION = /visit|time|day|week|month|tissue/i;
const OCCASION_VALUE = /^(v|d|w|m|t|tp|wk|day|week|month|visit)\d+$|^(pre|post|baseline)$/i;
const REPLICATE = /^rep\b|^rep_|replic|well|tube/i;

export const isControl = (value: string): boolean => CONTROL.test(value) && !POSITIVE_CONTROL.test(value);

export const isAntigen = (value: string): boolean => !isControl(value) && !POSITIVE_CONTROL.test(value);

const rName = (name: string): string => (/^[a-z][\w.]*$/i.test(name) ? name : `\`${name.replace(/[`\\]/g, '\\$&')}\``);

/** The R expression that selects the samples with any of these values. */
export function selecting(column = 'COLUMN', values: string[] = []): string {
  const quoted = (values.length > 0 ? values : ['VALUE']).map((value) => JSON.stringify(value));
  return `${rName(column)} ${quoted.length > 1 ? `%in% c(${quoted.join(', ')})` : `== ${quoted[0]}`}`;
}

function columnOf(name: string, cells: string[]): Column {
  const spellings = groupBy(
    cells.filter((cell) => cell !== '' && (cell === 'NA' || !isMissing(cell))),
    fold,
  );
  return { name, cells: cells.map(fold), values: [...spellings.values()].map(([first]) => first) };
}

export const columnsOf = ({ columns, rows }: { columns: string[]; rows: string[][] }): Column[] =>
  columns.map((name, at) =>
    columnOf(
      name,
      rows.map((row) => row[at]),
    ),
  );

const repeats = ({ values, cells }: Column): boolean => values.length < cells.length;

/** The samples' positions, grouped by their values in these columns. */
export const groupsOf = (columns: Column[], samples: number): number[][] => [
  ...groupBy(range(samples), (row) => columns.map(({ cells }) => cells[row]).join('\0')).values(),
];

/** Whether most groups of samples that these columns make have both a control and something else. */
function pairsUp(columns: Column[], { cells }: Column): boolean {
  const controls = cells.map(isControl);
  const groups = groupsOf(columns, cells.length);
  const mixed = groups.filter((rows) => unique(rows.map((row) => controls[row])).length > 1);
  return mixed.length > groups.length / 2;
}

const hasControl = ({ values }: Column): boolean => values.some(isControl) && !values.every(isControl);

/** Names the parts of names such as A01_Pool_003.fcs, if one part has a control and another pairs the samples up. */
function patternOf({ values }: Column, separator: string): string | undefined {
  const extension = values.every((value) => /\.[a-z]{3,4}$/i.test(value)) ? /\.[a-z]{3,4}$/i.exec(values[0])?.[0] : '';
  const rows = values.map((value) => value.slice(0, value.length - (extension ?? '').length).split(separator));
  if (rows.some((row) => row.length !== rows[0].length)) return undefined;
  const parts = columnsOf({ columns: rows[0].map(() => '*'), rows });
  const stimulation = parts.find((part) => repeats(part) && hasControl(part));
  if (!stimulation) return undefined;
  const pairing = parts
    .filter((part) => part !== stimulation && part.values.length > 1 && pairsUp([part], stimulation))
    .sort((a, b) => b.values.length - a.values.length);
  const isOccasion = (part: Column): boolean => part.values.every((value) => OCCASION_VALUE.test(value));
  const donor = pairing.find((part) => !isOccasion(part)) ?? pairing[0];
  if (!donor) return undefined;
  const visit = pairing.find((part) => part !== donor && isOccasion(part));
  const fieldOf = (part: Column, at: number): string => {
    if (part === stimulation) return '{stim}';
    if (part === donor) return '{donor}';
    if (part === visit) return '{visit}';
    return pairing.includes(part) ? `{part${at + 1}}` : '*';
  };
  return parts.map(fieldOf).join(separator) + extension;
}

/** The metadata's columns, with those of a split if none of them tells controls from antigens. */
function describedColumns(container: Container): { columns: Column[]; split?: string } {
  const table = descriptionsOf(container);
  const columns = columnsOf(table);
  const isSplitAlready = columns.some(
    (column) => hasControl(column) && column.values.length <= column.cells.length / 2,
  );
  for (const column of isSplitAlready ? [] : columns.filter(({ values }) => values.length > 1)) {
    const pattern = ['_', ' ', '-'].map((separator) => patternOf(column, separator)).find(Boolean);
    if (pattern === undefined) continue;
    const split = `${column.name}=${pattern}`;
    try {
      return { columns: columnsOf(splitColumn(table, split)), split };
    } catch (error) {
      unlessBadInput(error);
    }
  }
  return { columns };
}

/** The further columns that divide an individual's samples into sets which each have their own control. */
function unitColumns(individual: Column[], others: Column[], stimulation: Column | undefined): Column[] {
  const chosen = [...individual];
  const rank = ({ name }: Column): number => Number(!OCCASION.test(name));
  for (const column of others.toSorted((a, b) => rank(a) - rank(b) || a.values.length - b.values.length)) {
    if (chosen.includes(column) || REPLICATE.test(column.name)) continue;
    const size = (columns: Column[]): number => groupsOf(columns, column.cells.length).length;
    const isUnit =
      stimulation && hasControl(stimulation) ? pairsUp([...chosen, column], stimulation) : OCCASION.test(column.name);
    if (isUnit && size([...chosen, column]) > size(chosen)) chosen.push(column);
  }
  return chosen.slice(individual.length);
}

function fullName(marker: string): string | undefined {
  if (/^(40L|107a?|137|153|154)$/i.test(marker)) return `CD${marker}`;
  if (/^\d\d?[a-z]?(\/\w+)*$/i.test(marker)) return `IL${marker}`;
  return new Map([
    ['g', 'IFNg'],
    ['t', 'TNF'],
  ]).get(fold(marker));
}

function renaming(markers: string[]): Record<string, string> | undefined {
  const pairs = markers.flatMap((marker) => {
    const name = fullName(marker);
    return name === undefined || findName(markers, name) >= 0 ? [] : [[marker, name]];
  });
  return pairs.length > 0 ? Object.fromEntries(pairs) : undefined;
}

/** Stacked parents repeat every sample, which would mislead the other guesses. */
function firstParent(container: Container): Container {
  const { parentColumn, columns, samples } = container;
  if (parentColumn === undefined) return container;
  const at = columns.indexOf(parentColumn);
  const first = samples.find(({ meta }) => !isMissing(meta[at]))?.meta[at] ?? '';
  return { ...container, samples: samples.filter(({ meta }) => fold(meta[at]) === fold(first)) };
}

export function suggest(container: Container): Suggestion {
  const isMatrices = container.layout === 'two matrices';
  const isPaired = isMatrices || container.hasRowControls === true;
  const { columns: all, split } = describedColumns(firstParent(container));
  const columns = all.filter(({ name }) => name !== '' && !(isPaired && name === MATRIX_COLUMN));
  const byName = (among: Column[], pattern: RegExp): Column | undefined => among.find(({ name }) => pattern.test(name));
  const repeating = columns.filter(repeats);
  const withControl = repeating
    .filter((column) => !isPaired && hasControl(column))
    .sort((a, b) => a.values.length - b.values.length);
  const stimulation = isMatrices
    ? undefined
    : (byName(withControl, STIMULATION) ?? withControl[0] ?? byName(columns, STIMULATION));
  const others = repeating.filter((column) => column !== stimulation).sort((a, b) => b.values.length - a.values.length);
  const pairing = others.filter((column) => stimulation && pairsUp([column], stimulation));
  const person = byName(others, INDIVIDUAL) ?? pairing.find(({ name }) => !OCCASION.test(name)) ?? others[0];
  const isKnown = container.individualId.length > 0;
  const individual = columns.filter((column) =>
    isKnown ? container.individualId.includes(column.name) : column === person,
  );
  const units = unitColumns(individual, others, stimulation).map(({ name }) => name);
  const by = units.filter((name) => isKnown || OCCASION.test(name));
  const values = stimulation?.values ?? [];
  const controls = isPaired ? [] : values.filter(isControl);
  const antigens = values.filter(isAntigen).map((name) => ({ name, treatment: selecting(stimulation?.name, [name]) }));
  return {
    split,
    parent_column: container.parentColumn,
    rename: renaming(container.markers),
    individual_id: isKnown
      ? container.individualId
      : [...individual.map(({ name }) => name), ...units.filter((name) => !by.includes(name))],
    by,
    stimulation: stimulation?.name,
    antigens,
    controls,
    positiveControls: values.filter((value) => POSITIVE_CONTROL.test(value)),
    treatment: antigens[0]?.treatment ?? (isPaired ? undefined : selecting(stimulation?.name)),
    control: isPaired ? undefined : selecting(stimulation?.name, controls),
  };
}
