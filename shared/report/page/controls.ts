import { range, unique } from '../../base/collections.ts';
import type { FitData } from '../data.ts';
import { allMarkers, allMetaColumns, defaultView, groupingColumns, orderOf, type View, valuesOf } from '../view.ts';
import { element, labelled, optionsFor, same, select } from './dom.ts';

/** Fills the form, and returns a function that reads the view from it. */
export function buildControls(form: HTMLFormElement, fits: FitData[]): () => View {
  const initial = defaultView(fits);
  const degrees = same(range(initial.max_degree).map((below) => String(below + 1)));
  const groupings = unique([...groupingColumns(fits), initial.group]).filter(Boolean);
  const group = select('group', [['', 'nothing'], ...same(groupings)], initial.group);
  const column = select('filter_column', [['', 'everyone'], ...same(allMetaColumns(fits))], '');
  const value = Object.assign(select('filter_value', [['', 'any']], ''), { disabled: true });
  const sort = select(
    'sort',
    [
      ['FS', 'FS'],
      ['PFS', 'PFS'],
      ['name', 'name'],
      ['input', 'order in the file'],
    ],
    initial.sort,
  );
  const [lowest, highest] = [
    select('min_degree', degrees, '1'),
    select('max_degree', degrees, String(initial.max_degree)),
  ];
  const probability = element('input', {
    name: 'min_probability',
    type: 'number',
    min: '0',
    max: '1',
    step: '0.05',
    value: String(initial.min_probability),
  });
  const required = allMarkers(fits).map((marker) =>
    element('input', { type: 'checkbox', name: 'require', value: marker }),
  );
  column.addEventListener('change', () => {
    value.replaceChildren(
      ...optionsFor([
        ['', 'any'],
        ...same(unique(valuesOf(fits, column.value).values()).sort(orderOf(fits, column.value))),
      ]),
    );
    value.disabled = column.value === '';
  });
  form.append(
    labelled('Group by', group),
    labelled('Filter by', column),
    labelled('Equal to', value),
    labelled('Sort by', sort),
    labelled('Lowest degree', lowest),
    labelled('Highest degree', highest),
    labelled('Minimum probability', probability),
    element(
      'fieldset',
      {},
      element('legend', {}, 'Require markers'),
      ...required.map((box) => element('label', {}, box, box.value)),
    ),
  );
  return () => ({
    group: group.value,
    filter: value.value === '' ? {} : { [column.value]: value.value },
    sort: sort.value as View['sort'],
    min_degree: Number(lowest.value),
    max_degree: Number(highest.value),
    min_probability: Number(probability.value),
    require: required.filter((box) => box.checked).map((box) => box.value),
  });
}
