// The controls that choose the known negatives and the way of comparing.
import { unique } from '../../base/collections.ts';
import { CONTROL_NAMES } from '../answers.ts';
import type { FitData } from '../data.ts';
import { type CallQuestion, type GroupQuestion, givenCallQuestion } from '../findings.ts';
import { allMetaColumns, orderOf, valuesOf } from '../view.ts';
import { type Choice, element, labelled, same, select } from './dom.ts';

/** A column with more values than this would give too many boxes to tick. */
const MOST_VALUES = 30;
/** No column has this name, because names are trimmed. */
const GIVEN = ' given';

const valuesIn = (fits: FitData[], column: string): string[] =>
  unique(fits.flatMap((fit) => [...valuesOf([fit], column).values()])).sort(orderOf(fits, column));

interface Picker {
  column: HTMLSelectElement;
  boxes: HTMLFieldSetElement;
  ticked: () => string[];
}

/** A list of columns, and a box to tick for each value of the chosen one. */
function picker(fits: FitData[], name: string, first: Choice[]): Picker {
  const columns = allMetaColumns(fits).filter((column) => {
    const { length } = valuesIn(fits, column);
    return length > 1 && length <= MOST_VALUES;
  });
  const column = select(`${name}_column`, [...first, ...same(columns)], first[0][0]);
  const boxes = element('fieldset', { hidden: true });
  column.addEventListener('change', () => {
    const values = valuesIn(fits, column.value);
    boxes.hidden = values.length === 0;
    boxes.replaceChildren(
      element('legend', {}, `Those whose ${column.value} is`),
      ...values.map((value) => element('label', {}, element('input', { type: 'checkbox', name, value }), value)),
    );
  });
  return {
    column,
    boxes,
    ticked: () => [...boxes.querySelectorAll('input')].filter((box) => box.checked).map((box) => box.value),
  };
}

export function buildCallControls(form: HTMLFormElement, fits: FitData[]): () => CallQuestion {
  const initial = givenCallQuestion(fits);
  const expression = fits[0].given?.negative?.expression;
  const given: Choice[] = expression === undefined ? [] : [[GIVEN, expression]];
  const first = picker(fits, 'negative', [...given, ['', 'none']]);
  const second = picker(fits, 'also_negative', [['', 'nobody else']]);
  const also = labelled('And also', second.column);
  const rate = element('input', {
    name: 'rate',
    type: 'number',
    min: '0',
    max: '1',
    step: '0.01',
    value: String(initial.rate),
  });
  const score = select('score', same(['PFS', 'FS']), initial.score);
  const showSecond = (): void => {
    also.hidden = first.boxes.hidden;
    second.boxes.hidden = first.boxes.hidden || second.column.value === '';
  };
  first.column.addEventListener('change', showSecond);
  showSecond();
  form.append(
    labelled(CONTROL_NAMES.negative, first.column),
    first.boxes,
    also,
    second.boxes,
    labelled(CONTROL_NAMES.rate, rate),
    labelled('Score', score),
  );
  return () => ({
    negatives:
      first.column.value === GIVEN
        ? undefined
        : [first, second]
            .filter(({ boxes, ticked }) => !boxes.hidden && ticked().length > 0)
            .map(({ column, ticked }) => [column.value, ticked()]),
    rate: Number(rate.value),
    score: score.value as CallQuestion['score'],
  });
}

/** `grouping` is the figures' own control. It is far up the page, so this form has a copy that moves with it. */
export function buildComparisonControls(
  form: HTMLFormElement,
  fits: FitData[],
  grouping: HTMLSelectElement,
): () => Pick<GroupQuestion, 'within' | 'usesSubset'> {
  const { within: initial = '', subset } = fits[0].given ?? {};
  const group = select(
    'compare_group',
    [...grouping.options].map(({ value, text }) => [value, text]),
    grouping.value,
  );
  for (const [from, to] of [
    [group, grouping],
    [grouping, group],
  ])
    from.addEventListener('change', () => {
      to.value = from.value;
    });
  const columns = unique([...allMetaColumns(fits), ...(initial ? [initial] : [])]);
  const within = select('within', [['', 'nothing'], ...same(columns)], initial);
  const only = element('input', { type: 'checkbox', name: 'subset', checked: subset !== undefined });
  form.append(labelled(CONTROL_NAMES.group, group), labelled(CONTROL_NAMES.within, within));
  if (subset)
    form.append(
      element('fieldset', {}, element('legend', {}, 'Compare only'), element('label', {}, only, subset.expression)),
    );
  return () => ({ within: within.value, usesSubset: only.checked });
}
