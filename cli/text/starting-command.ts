// A `compass fit` command to start from, guessed from the metadata.

import { flagOf, forShell } from '../../node/terminal/wording.ts';
import { groupBy, unique } from '../../shared/base/collections.ts';
import { fold, isMissing } from '../../shared/base/text.ts';
import type { Container } from '../../shared/input/container.ts';

const CONTROL = /unstim|non?.?stim|^neg|ctrl|control|dmso|medi(a|um)|^(ns|nil|none|us|uns|pbs|mock|background)$/i;
const POSITIVE_CONTROL = /seb|pma|pha|^pos|iono|cytostim/i;
const STIMULATION = /stim|antigen|peptide|treat|trt|condition/i;
const INDIVIDUAL = /subject|patient|donor|ptid|pid|individual|participant|animal|mouse|volunteer|^i?id$/i;
const OCCASION = /visit|time|day|week|month|tissue/i;

const rName = (name: string): string => (/^[a-z][\w.]*$/i.test(name) ? name : `\`${name.replace(/[`\\]/g, '\\$&')}\``);

/** `given` are the reading flags that the user has already found they need. */
export function startingCommand(
  path: string,
  given: object,
  { columns, samples, individualId, layout }: Container,
): string {
  const described = columns
    .map((name, at) => ({
      name,
      at,
      values: [
        ...groupBy(
          samples.map(({ meta }) => meta[at]).filter((value) => !isMissing(value)),
          fold,
        ).values(),
      ].map(([first]) => first),
    }))
    .filter(({ name }) => name !== '');
  const byName = <T extends { name: string }>(all: T[], pattern: RegExp): T | undefined =>
    all.find(({ name }) => pattern.test(name));
  const repeating = described.filter(({ values }) => values.length < samples.length);
  const withControl = repeating.filter(
    ({ values }) => values.length > 1 && values.some((value) => CONTROL.test(value)),
  );
  const stimulation = byName(withControl, STIMULATION) ?? withControl[0] ?? byName(described, STIMULATION);
  const others = repeating.filter((column) => column !== stimulation).sort((a, b) => b.values.length - a.values.length);
  const individual =
    individualId.length > 0 ? individualId : [(byName(others, INDIVIDUAL) ?? others[0])?.name ?? 'COLUMN'];
  const flags: [string, unknown][] = [
    ...Object.entries(given).filter(([key]) => key !== 'individual_id'),
    ['individual_id', individual],
  ];

  if (layout !== 'two matrices') {
    const values = stimulation?.values ?? [];
    const control = values.find((value) => CONTROL.test(value) && !POSITIVE_CONTROL.test(value));
    const treatment = values.find((value) => !CONTROL.test(value) && !POSITIVE_CONTROL.test(value));
    const selects = (value = 'VALUE'): string => `${rName(stimulation?.name ?? 'COLUMN')} == ${JSON.stringify(value)}`;
    flags.push(['treatment', selects(treatment)], ['control', selects(control)]);
  }
  const people = [
    ...groupBy(samples, ({ meta }) => individual.map((name) => meta[columns.indexOf(name)]).join()).values(),
  ];
  const occasions = others.filter(
    ({ name, at }) => OCCASION.test(name) && people.some((own) => unique(own.map(({ meta }) => meta[at])).length > 1),
  );
  if (occasions.length > 0) flags.push(['by', occasions.map(({ name }) => name)]);
  const spell = (value: unknown): string =>
    typeof value === 'object' && !Array.isArray(value)
      ? Object.entries(value ?? {})
          .map((pair) => pair.join('='))
          .join()
      : String(value);
  return [
    'compass fit',
    forShell(path),
    ...flags.map(([key, value]) => `${flagOf(key)} ${forShell(spell(value))}`),
    '--until-converged --out out/fit',
  ].join(' ');
}
