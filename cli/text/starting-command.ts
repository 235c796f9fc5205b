// Words a suggestion as advice, as a `compass fit` command and as a job file.

import type { ContainerOptions } from '../../node/library/containers.ts';
import { flagOf, forShell } from '../../node/terminal/wording.ts';
import { listOf } from '../../shared/base/collections.ts';
import type { Declarations } from '../../shared/base/declaration.ts';
import { quote, quoteList } from '../../shared/base/words.ts';
import { FILE_OPTIONS, READ_OPTIONS } from '../../shared/pipeline/options/reading.ts';
import type { Suggestion } from '../../shared/pipeline/suggest.ts';

const DECLARED: Declarations = { ...READ_OPTIONS, ...FILE_OPTIONS };

/** `given` are the reading options that the user has already found they need. */
function optionsOf(given: ContainerOptions, suggestion: Suggestion): Record<string, unknown> {
  const { split, parent_column, rename, individual_id, treatment, control, by } = suggestion;
  return {
    ...given,
    ...(parent_column && { parent_column }),
    ...(split && { split: given.split ? [...listOf(given.split), split] : split }),
    ...(rename && { rename: { ...rename, ...given.rename } }),
    individual_id: individual_id.length > 0 ? individual_id : ['COLUMN'],
    ...(treatment && { treatment }),
    ...(control && { control }),
    ...(by.length > 0 && { by }),
  };
}

function asFlags(key: string, value: unknown): string[] {
  if (value === true) return [flagOf(key)];
  const flag = DECLARED[key]?.flag;
  if (Array.isArray(value) && flag && flag.form === 'repeated') return value.flatMap((each) => asFlags(key, each));
  const isMap = value instanceof Object && !Array.isArray(value);
  const text = String(isMap ? Object.entries(value).map((pair) => pair.join('=')) : value);
  return [`${flagOf(key)} ${forShell(text)}`];
}

export const startingCommand = (paths: string[], given: ContainerOptions, suggestion: Suggestion): string =>
  [
    'compass fit',
    ...paths.map(forShell),
    ...Object.entries(optionsOf(given, suggestion)).flatMap(([key, value]) => asFlags(key, value)),
    '--until-converged --out out/fit',
  ].join(' ');

/** A job with a fit for each antigen, if there are several. */
export function startingJob(paths: string[], given: ContainerOptions, suggestion: Suggestion): object | undefined {
  if (suggestion.antigens.length < 2) return undefined;
  return {
    data: paths.length > 1 ? paths : paths[0],
    ...optionsOf(given, suggestion),
    treatment: Object.fromEntries(suggestion.antigens.map(({ name, treatment }) => [name, treatment])),
    until_converged: true,
  };
}

/** A sentence for each guess that the command rests on. */
export function advice(suggestion: Suggestion): string[] {
  const { split, rename, individual_id, by, stimulation, antigens, controls, positiveControls } = suggestion;
  const lines = [
    split && `The samples' names seem to hold their metadata, which ${flagOf('split')} makes into columns.`,
    suggestion.parent_column &&
      `${quote(suggestion.parent_column)} holds several parent populations, so each gets a fit of its own.`,
    rename &&
      `The markers ${quoteList(Object.keys(rename))} look like short forms, which ${flagOf('rename')} spells out.`,
    individual_id.length > 0 && `An individual is identified by ${quoteList(individual_id)}.`,
    by.length > 0 && `An individual's samples also differ in ${quoteList(by)}, so each value gets a fit of its own.`,
    stimulation &&
      antigens.length > 0 &&
      `Antigens in ${quote(stimulation)}: ${quoteList(antigens.map(({ name }) => name))}.`,
    controls.length > 0 && `Controls${controls.length > 1 ? ', which are summed' : ''}: ${quoteList(controls)}.`,
    positiveControls.length > 0 && `Positive controls, which are left out: ${quoteList(positiveControls)}.`,
  ];
  return lines.flatMap((line) => (line ? `Guess: ${line}` : []));
}
