// Chooses the controls of data in which each sample came with its own.

import { groupBy } from '../base/collections.ts';
import { InputError } from '../base/errors.ts';
import { option, words } from '../base/phrase.ts';
import { type Selector, selectRows } from '../expression/select.ts';
import { type Container, MATRIX_COLUMN } from '../input/container.ts';
import type { StudyOptions } from '../study/options.ts';
import { byIndividual, samplesOfFit } from '../study/pairing.ts';
import type { FitSettings } from './options/settings.ts';

function onSide(selector: Selector | undefined, side: string): Selector {
  if (typeof selector === 'function') return (row) => row[MATRIX_COLUMN] === side && selector(row);
  return `${selector === undefined ? '' : `(${selector}) & `}${MATRIX_COLUMN} == "${side}"`;
}

/** The treatment selects rows, and so selects their controls too. */
export function rowSelectors({ treatment, control }: FitSettings): Pick<StudyOptions, 'treatment' | 'control'> {
  if (control !== undefined)
    throw new InputError(
      words`Remove ${option('control')}: with ${option('control_count_column')}, each row has its own.`,
      { code: 'invalid_option' },
    );
  return { treatment: onSide(treatment, 'n_s'), control: onSide(treatment, 'n_u') };
}

/** One control well is repeated beside each antigen and replicate. If several of those are summed, it counts once. */
export function withoutRepeatedControls(container: Container, options: StudyOptions): Container {
  const ignore = (): void => {};
  const samples = samplesOfFit(container, options, { note: ignore, exclude: ignore });
  const table = { columns: container.columns, types: container.types, rows: samples.map(({ meta }) => meta) };
  const picked = selectRows('treatment', options.control, table, ignore);
  const controls = byIndividual(
    container,
    samples.filter((_, at) => picked[at]),
  );
  const repeats = new Set(
    [...controls.values()].flatMap((own) =>
      [...groupBy(own, ({ total, counts }) => `${total} ${[...counts]}`).values()].flatMap((same) => same.slice(1)),
    ),
  );
  return repeats.size === 0
    ? container
    : { ...container, samples: container.samples.filter((sample) => !repeats.has(sample)) };
}
