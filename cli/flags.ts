// Declaring flags, and turning them back into the options they are named for.

import { type Command, InvalidArgumentError, Option } from 'commander';
import { flagOf } from '../node/terminal/wording.ts';
import { type Declarations, type FlagForm, helpWithDefault } from '../shared/base/declaration.ts';
import { plainNumber } from '../shared/base/text.ts';

type Parse = (value: string, previous: never) => unknown;

export interface Flag {
  /** The option's name in job files and the library. The flag is its kebab-case. */
  key: string;
  /** Such as "<col>"; absent for a switch. */
  value?: string;
  help: string;
  parse?: Parse;
  required?: boolean;
}

export function number(value: string): number {
  const parsed = plainNumber(value.trim());
  if (Number.isNaN(parsed)) throw new InvalidArgumentError('It must be a number.');
  return parsed;
}

/** Comma-separated, and the flag may be repeated. */
export const list = (value: string, previous?: string[]): string[] => [
  ...(Array.isArray(previous) ? previous : []),
  ...value.split(',').map((item) => item.trim()),
];

export const numbers = (value: string, previous: number[] = []): number[] => [...previous, ...list(value).map(number)];

/** A=B,C=D. */
export function pairs(value: string, previous: Record<string, string> = {}): Record<string, string> {
  const entries = list(value).map((item) => item.split('=').map((side) => side.trim()));
  if (entries.some((sides) => sides.length !== 2)) throw new InvalidArgumentError('Write it as NAME=VALUE,NAME=VALUE.');
  return { ...previous, ...Object.fromEntries(entries) };
}

export const booleanOr =
  (parse: Parse): Parse =>
  (value, previous) =>
    /^(true|false)$/i.test(value) ? value.toLowerCase() === 'true' : parse(value, previous);

export const trueOrFalse: Parse = booleanOr(() => {
  throw new InvalidArgumentError('It must be true or false.');
});

function json(value: string): unknown {
  try {
    return JSON.parse(value);
  } catch {
    throw new InvalidArgumentError('It must be JSON, such as \'{"min_es": 1000}\'.');
  }
}

/** A second value would silently replace the first. */
function once(value: string, previous?: string): string {
  if (previous !== undefined) throw new InvalidArgumentError('The flag is given twice.');
  return value;
}

/** Paths and patterns may hold commas, so only repeating the flag makes a list. */
const repeated = (value: string, previous?: string | string[]): string | string[] =>
  previous === undefined ? value : [previous, value].flat();

const PARSERS: Record<FlagForm, Parse> = {
  number,
  list,
  repeated,
  pairs,
  json,
  booleanOrList: booleanOr(list),
  booleanOrNumber: booleanOr(number),
};

/** The flags of declared options. */
export const flagsOf = (...groups: Declarations[]): Flag[] =>
  groups.flatMap((group) =>
    Object.entries(group).flatMap(([key, declared]) => {
      const { flag } = declared;
      return flag
        ? { key, value: flag.value, help: helpWithDefault(declared), parse: flag.form && PARSERS[flag.form] }
        : [];
    }),
  );

export function addFlags(command: Command, heading: string, flags: Flag[]): Command {
  for (const flag of flags) {
    const option = new Option(`${flagOf(flag.key)} ${flag.value ?? ''}`.trim(), flag.help).helpGroup(`${heading}:`);
    // Commander would check this before it looks for mistyped flags, and so hide its suggestion.
    if (flag.required)
      command.hook('preAction', () => {
        if (command.getOptionValue(option.attributeName()) === undefined)
          command.error(`error: required option '${option.flags}' not specified`);
      });
    command.addOption(
      flag.value ? option.argParser((flag.parse ?? once) as (value: string, previous: unknown) => unknown) : option,
    );
  }
  return command;
}

/** The flags that were given, by key. They are checked where the library checks its options. */
export function valuesOf<T>(command: Command, flags: Flag[]): T {
  const entries = flags.map((flag) => [flag.key, command.getOptionValue(new Option(flagOf(flag.key)).attributeName())]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export const withExample = (command: Command, ...examples: string[]): Command =>
  command.addHelpText(
    'after',
    `\nExample${examples.length > 1 ? 's' : ''}:\n${examples.map((example) => `  ${example}`).join('\n')}`,
  );
