import { type Command, InvalidArgumentError } from 'commander';
import type { ThresholdOptions } from '../../node/index.ts';
import { addFlags, booleanOr, type Flag, number, pairs, valuesOf, withExample } from '../flags.ts';
import { JSON_FLAG, PLOT_FLAG, TABLE_ARGUMENT, TABLE_FLAGS } from '../shared-flags.ts';

const trueOrFalse = booleanOr(() => {
  throw new InvalidArgumentError('It must be true or false.');
});

const numberPairs = (value: string, previous?: Record<string, number>): Record<string, number> => ({
  ...previous,
  ...Object.fromEntries(Object.entries(pairs(value)).map(([name, text]) => [name, number(text)])),
});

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
    { key: 'burn_in', value: '<n>', help: 'sweeps to discard, for gamma, t and logis (default: 200)', parse: number },
    { key: 'thin', value: '<n>', help: 'sweeps for each kept draw of those (default: 3)', parse: number },
    { key: 'init', value: '<group.name=x,…>', help: 'their initial values, such as Evt.df=5', parse: numberPairs },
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
