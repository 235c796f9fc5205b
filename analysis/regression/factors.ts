// Factors, and the R functions that make them.

import { groupBy, range, unique } from '../../shared/base/collections.ts';
import { isMissingGroup, valueKey } from '../../shared/base/column-type.ts';
import { InputError, unknownName } from '../../shared/base/errors.ts';
import { note } from '../../shared/base/notices.ts';
import { findName, isMissingNumber, plainNumber } from '../../shared/base/text.ts';
import { quote, quoteList } from '../../shared/base/words.ts';
import type { Note } from '../../shared/expression/compare.ts';
import type { RFunction } from '../../shared/expression/functions.ts';
import { asNumbers, isTrue, namingNA, type Scalar, type Vector } from '../../shared/expression/vector.ts';
import { maximum, minimum } from '../../shared/numeric/arrays.ts';
import { significant } from './r-numbers.ts';

/** The first level is the baseline. */
export type Factor = {
  levels: string[];
  values: (string | null)[];
  ordered?: boolean;
  /** The spellings that were taken as one level. */
  merged?: string[][];
};

/** A factor on its way through an expression. */
type FactorVector = Vector & Pick<Factor, 'merged'>;

const MOST_LEVELS = 100_000;
const alphabetically = new Intl.Collator('en').compare;
const misuse = (message: string): InputError => new InputError(message, { code: 'invalid_expression' });

function textOf(cell: Scalar): string {
  if (typeof cell === 'number') return String(Number(cell.toPrecision(15)));
  return typeof cell === 'boolean' ? String(cell).toUpperCase() : String(cell);
}

export function asFactor(vector: FactorVector, report: Note): Factor {
  const { values: cells, type, withTextNA, column = '' } = vector;
  const isByValue = type?.kind === 'number' || type?.kind === 'date';
  const texts = cells.map((cell) => {
    const text = textOf(cell);
    return cell === null || isMissingGroup(type, text) || (isByValue && isMissingNumber(text)) ? null : text;
  });
  const present = unique(texts.filter((text) => text !== null));
  if (type?.levels)
    return {
      levels: unique([...type.levels, ...present]),
      values: texts,
      ordered: type.ordered,
      merged: vector.merged,
    };
  if (withTextNA)
    report(
      note(
        'na_taken_as_missing',
        `"NA" in column ${quote(column)} was taken as missing. If it is a name, list it in factor(x, levels = c(…)).`,
      ),
    );
  const key = (text: string): string => valueKey(isByValue ? type : { kind: 'text', hasTextNA: true }, text);
  const spellings = groupBy(present, key);
  const merged = [...spellings.values()].filter((same) => same.length > 1);
  const reason = isByValue ? `they are the same ${type.kind}` : 'text comparisons ignore case';
  for (const same of merged) report(note('levels_merged', `${quoteList(same)} were taken as one level: ${reason}.`));
  const levels = [...spellings.values()].map(([first]) => first);
  // R sorts a column of text as text, even if it holds only digits.
  const size = (level: string): number => (type?.declared && !isByValue ? Number.NaN : plainNumber(key(level)));
  const areNumbers = levels.every((level) => !Number.isNaN(size(level)));
  return {
    levels: levels.sort(areNumbers ? (a, b) => size(a) - size(b) : alphabetically),
    values: texts.map((text) => (text === null ? null : (spellings.get(key(text))?.[0] ?? text))),
    merged: isByValue ? [] : merged,
  };
}

const asVector = ({ levels, values, ordered, merged }: Factor): FactorVector => ({
  values,
  merged,
  type: { kind: 'factor', declared: true, levels, ordered, hasTextNA: levels.includes('NA') },
});

function usedLevels({ levels, values }: Pick<Factor, 'levels' | 'values'>): string[] {
  const present = new Set(values);
  return levels.filter((level) => present.has(level));
}

function findLevel(levels: string[], wanted: Scalar): string {
  const level = levels[findName(levels, String(wanted))] ?? levels.find((each) => plainNumber(each) === wanted);
  if (level === undefined) throw unknownName('the factor', 'level', String(wanted), levels);
  return level;
}

function factor([x, listed, labels, ordered]: (Vector | undefined)[], report: Note): Vector {
  const whole = asFactor(namingNA(x as Vector, listed ?? { values: [] }), report);
  const levels = listed ? unique(listed.values.map((wanted) => findLevel(whole.levels, wanted))) : usedLevels(whole);
  let names = labels?.values.map(textOf) ?? levels;
  if (names.length === 1 && levels.length > 1) names = levels.map((_, at) => `${names[0]}${at + 1}`);
  if (names.length !== levels.length)
    throw misuse(`give one label for each of the ${levels.length} levels: ${quoteList(levels)}.`);
  const renamed = new Map<string | null, string>(levels.map((level, at) => [level, names[at]]));
  return asVector({
    levels: unique(names),
    values: whole.values.map((value) => renamed.get(value) ?? null),
    ordered: ordered ? isTrue(ordered) : whole.ordered,
    merged: whole.merged,
  });
}

/** A number is the position of a level, as in R. If there is no such position, it can only be a level's name. */
function relevel([x, ref]: Vector[], report: Note): Vector {
  const { levels, values, merged } = asFactor(namingNA(x, ref), report);
  const first = ref.values.map((wanted) => {
    const placed = typeof wanted === 'number' ? levels[wanted - 1] : undefined;
    if (placed === undefined) return findLevel(levels, wanted);
    const named = levels.find((level) => plainNumber(level) === wanted);
    if (named !== undefined && named !== placed)
      report(
        note(
          'level_by_position',
          `ref = ${wanted} is a position, so the baseline is ${quote(placed)}. For the level of that name, write ref = ${quote(named)}.`,
        ),
      );
    return placed;
  });
  return asVector({ levels: unique([...first, ...levels]), values, merged });
}

function interaction([drop, sep, ...vectors]: Vector[], report: Note): Vector {
  const join = (a: string, b: string): string => `${a}${sep?.values[0] ?? '.'}${b}`;
  const crossed = vectors
    .map((vector) => asFactor(vector, report))
    .reduce((left, right) => {
      if (left.values.length !== right.values.length) throw misuse('interaction takes columns.');
      if (left.levels.length * right.levels.length > MOST_LEVELS)
        throw new InputError('the interaction has too many levels.', { code: 'too_large' });
      const levels = right.levels.flatMap((b) => left.levels.map((a) => join(a, b)));
      if (unique(levels).length < levels.length)
        throw misuse('two levels of the interaction have the same name. Add sep = "_", or another separator.');
      const values = left.values.map((a, row) => {
        const b = right.values[row];
        return a === null || b === null ? null : join(a, b);
      });
      return { levels, values };
    });
  return asVector({ values: crossed.values, levels: isTrue(drop) ? usedLevels(crossed) : crossed.levels });
}

/** One number asks for that many equal intervals, whose ends R moves out by a thousandth of the range. */
function breakPoints(x: number[], breaks: Vector): number[] {
  const given = asNumbers(breaks).filter((value) => value !== null);
  if (given.length > 1) {
    if (unique(given).length < given.length) throw misuse('the breaks of cut must all differ.');
    return given.sort((a, b) => a - b);
  }
  const count = Math.floor(given[0]);
  if (!(count >= 2 && count <= MOST_LEVELS)) throw misuse('cut needs a list of breaks, or 2 or more intervals.');
  const [low, high] = [minimum(x), maximum(x)];
  if (!(high > low && high - low < Infinity)) throw misuse('cut needs finite values that are not all the same.');
  const inner = range(count - 1).map((at) => low + (at + 1) * ((high - low) / count));
  return [low - (high - low) / 1000, ...inner, high + (high - low) / 1000];
}

function intervalNames(breaks: number[], digits: number, closesRight: boolean, closesBoth: boolean): string[] {
  // R pads Inf to the width of -Inf.
  const ends = breaks.map((end) => (end === Infinity && breaks[0] === -Infinity ? ' Inf' : significant(end, digits)));
  if (unique(ends).length < ends.length && digits < 17)
    return intervalNames(breaks, digits + 1, closesRight, closesBoth);
  return ends.slice(1).map((end, at) => {
    const opening = !closesRight || (closesBoth && at === 0) ? '[' : '(';
    const closing = closesRight || (closesBoth && at === ends.length - 2) ? ']' : ')';
    return `${opening}${ends[at]},${end}${closing}`;
  });
}

function cut([x, given, labels, includeLowest, right, digLab, ordered]: Vector[]): Vector {
  const numbers = asNumbers(x);
  const breaks = breakPoints(
    numbers.filter((value) => value !== null),
    given,
  );
  const [closesRight, closesBoth] = [!right || isTrue(right), isTrue(includeLowest)];
  const count = breaks.length - 1;
  const codes = numbers.map((value) => {
    if (value === null) return null;
    if (closesBoth && value === breaks[closesRight ? 0 : count]) return closesRight ? 1 : count;
    const code = breaks.findIndex((end) => (closesRight ? value <= end : value < end));
    return code > 0 ? code : null;
  });
  if (labels?.values.length === 1 && labels.values[0] === false) return { values: codes };
  const digits = digLab ? Number(asNumbers(digLab)[0]) : 3;
  if (!(Number.isInteger(digits) && digits >= 1 && digits <= 17)) throw misuse('dig.lab must be from 1 to 17.');
  const names = labels?.values.map(textOf) ?? intervalNames(breaks, digits, closesRight, closesBoth);
  if (names.length !== count) throw misuse(`give one label for each of the ${count} intervals.`);
  const values = codes.map((code) => (code === null ? null : names[code - 1]));
  return asVector({ levels: unique(names), values, ordered: isTrue(ordered) });
}

export const FACTOR_FUNCTIONS: Record<string, RFunction> = {
  factor: { parameters: ['x', 'levels', 'labels', 'ordered'], required: 1, apply: factor },
  'as.factor': { parameters: ['x'], required: 1, apply: ([x], report) => asVector(asFactor(x, report)) },
  ordered: {
    parameters: ['x', 'levels', 'labels'],
    required: 1,
    apply: ([x, levels, labels], report) => factor([x, levels, labels, { values: [true] }], report),
  },
  'as.ordered': {
    parameters: ['x'],
    required: 1,
    apply: ([x], report) => asVector({ ...asFactor(x, report), ordered: true }),
  },
  relevel: { parameters: ['x', 'ref'], required: 2, apply: relevel },
  interaction: { parameters: ['...', 'drop', 'sep'], required: 1, apply: interaction },
  cut: {
    parameters: ['x', 'breaks', 'labels', 'include.lowest', 'right', 'dig.lab', 'ordered_result'],
    required: 2,
    apply: cut,
  },
};
