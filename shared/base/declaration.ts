// How an option is declared. One declaration gives its key, flag, type, default, help and place in a fit's fingerprint.
import type * as Zod from 'zod';

/** How the text of a flag becomes a value. A flag with a value and no form is taken as text. */
export type FlagForm = 'number' | 'list' | 'repeated' | 'pairs' | 'json' | 'booleanOrList' | 'booleanOrNumber';

export interface Declaration {
  /** It is handed zod, so that `compass --help` can list the options without loading it. */
  type(z: typeof Zod): Zod.ZodType;
  /** A phrase with no capital or full stop, for `--help` and the job file's schema. */
  help: string;
  /** The flag is the key in kebab-case. `value` is its placeholder, which a switch lacks. `false` means no flag. */
  flag: { value?: string; form?: FlagForm } | false;
  default?: unknown;
  /** For a sampling option: whether it changes the chains, and not only where they stop. An extension must share it. */
  shapesChains?: boolean;
}

export type Declarations = Record<string, Declaration>;

export type ShapeOf<Group extends Declarations> = { [Key in keyof Group]: ReturnType<Group[Key]['type']> };

export const helpWithDefault = ({ help, default: usual }: Declaration): string =>
  usual === undefined || usual === false ? help : `${help} (default: ${usual})`;

export const text = (z: typeof Zod): Zod.ZodString => z.string().min(1, 'must not be empty');

export const names = (z: typeof Zod): Zod.ZodUnion<[Zod.ZodString, Zod.ZodArray<Zod.ZodString>]> =>
  z.union([text(z), z.array(text(z))], 'expected a name or a list of names');

export const yesOrNo = (z: typeof Zod): Zod.ZodBoolean => z.boolean();

export const whole =
  (least: number, most: number) =>
  (z: typeof Zod): Zod.ZodInt =>
    z.int('expected a whole number').min(least).max(most);

export const SWITCH = {};
export const COLUMN = { value: '<col>' };
export const EXPRESSION = { value: '<expr>' };
export const COUNT = { value: '<n>', form: 'number' } as const;
