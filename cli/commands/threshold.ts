import { type Command, InvalidArgumentError } from 'commander';
import type { ThresholdOptions } from '../../node/index.ts';
import { addFlags, type Flag, number, pairs, trueOrFalse, valuesOf, withExample } from '../flags.ts';
import { JSON_FLAG, PLOT_FLAG, TABLE_ARGUMENT, TABLE_FLAGS } from '../shared-flags.ts';

type Starts = Record<string, number | number[]>;

/** Commas divide the parameters, so colons divide the chains. */
const starts = (value: string, previous?: Starts): Starts => ({
  ...previous,
  ...Object.fromEntries(
    Object.entries(pairs(value)).map(([name, text]) => [
      name,
      text.includes(':') ? text.split(':').map(number) : number(text),
    ]),
  ),
});

function numberOrByGroup(value: string, previous?: number | Record<string, number>): number | Record<string, number> {
  const isByGroup = value.includes('=');
  if (previous !== undefined && isByGroup === (typeof previous === 'number'))
    throw new InvalidArgumentError('Give one number for all groups, or GROUP=N for each, but not both.');
  if (!isByGroup) return number(value);
  const given = Object.entries(pairs(value)).map(([name, text]) => [name, number(text)]);
  return { ...(typeof previous === 'object' && previous), ...Object.fromEntries(given) };
}

const SECTIONS: Record<string, Flag[]> = {
  Data: [
    { key: 'marker', value: '<col>', help: 'the score: a column or expression (required)', required: true },
    { key: 'event', value: '<col>', help: '1 or 0: a column or expression (required)', required: true },
    {
      key: 'distributions',
      value: '<group=name,…>',
      help: 'norm, lnorm, gamma, t or logis for Evt and NoEvt; with --arm, for EvtRef, NoEvtRef, EvtInnov and NoEvtInnov, of which one is undefined (required)',
      parse: pairs,
      required: true,
    },
  ],
  'A diagnostic marker': [
    { key: 'prevalence', value: '<p>', help: "the event's share of the population", parse: number },
    { key: 'risk', value: '<r>', help: 'the risk at which you would act', parse: number },
    { key: 'low_evt', help: 'low values go with the event' },
  ],
  'Treatment selection': [
    { key: 'arm', value: '<col>', help: 'the column of randomised arms' },
    { key: 'reference', value: '<value>', help: 'the reference arm' },
    { key: 'innovative', value: '<value>', help: 'the other arm' },
    { key: 'cost', value: '<r>', help: "the worse treatment's burden, as a risk (default: 0)", parse: number },
    { key: 'low_ref', value: '[true|false]', help: 'low values get the reference (default: true)', parse: trueOrFalse },
    { key: 'tox_ref', value: '[true|false]', help: 'the reference bears the cost (default: true)', parse: trueOrFalse },
  ],
  Sampling: [
    { key: 'iterations', value: '<n>', help: 'draws from each chain (default: 1000)', parse: number },
    { key: 'replications', value: '<n>', help: 'chains (default: 4)', parse: number },
    {
      key: 'burn_in',
      value: '<n|group=n,…>',
      help: 'sweeps to discard, for gamma, t and logis (default: 200)',
      parse: numberOrByGroup,
    },
    {
      key: 'thin',
      value: '<n|group=n,…>',
      help: 'sweeps for each kept draw of those (default: 3)',
      parse: numberOrByGroup,
    },
    {
      key: 'init',
      value: '<group.name=x,…>',
      help: 'their initial values, such as Evt.df=5, or Evt.df=3:5:10:30 for each chain',
      parse: starts,
    },
  ],
};

export function addThreshold(program: Command): void {
  const command = program
    .command('threshold')
    .description("find a score's best cut-off, for diagnosis or treatment selection")
    .argument('<table>', TABLE_ARGUMENT);
  for (const [heading, flags] of Object.entries(SECTIONS)) addFlags(command, heading, flags);
  addFlags(command, 'Input and output', [...TABLE_FLAGS, PLOT_FLAG, JSON_FLAG]);
  withExample(
    command,
    'compass threshold out/env --join outcomes.csv --marker PFS --event infected --distributions Evt=lnorm,NoEvt=gamma --prevalence 0.3 --risk 0.3 --low-evt',
    'compass threshold trial.csv --marker PFS --event infected --arm arm --reference standard --innovative boost --distributions EvtRef=norm,NoEvtRef=undefined,EvtInnov=norm,NoEvtInnov=norm',
  );
  command.action(async (table: string, { json, plot }) => {
    const [{ threshold }, { thresholdText }, { present }] = await Promise.all([
      import('../../node/library/threshold.ts'),
      import('../text/threshold.ts'),
      import('../present.ts'),
    ]);
    const options = valuesOf<ThresholdOptions>(command, [...Object.values(SECTIONS).flat(), ...TABLE_FLAGS]);
    await present(await threshold(table, options), thresholdText, json, plot);
  });
}
