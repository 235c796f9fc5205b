// Reads a family that is written as an R call, such as binomial(link = "probit") or student(5).

import { InputError } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { fold } from '../../shared/base/text.ts';
import { inOption } from '../../shared/expression/evaluate.ts';
import { parseExpression } from '../../shared/expression/parse.ts';
import { deparse } from './formula.ts';

interface FamilyOptions {
  family: string;
  link?: string;
  df?: number;
  k?: number;
}

function readCall(source: string): { name: string; key: 'link' | 'df' | 'k'; value?: string | number } {
  const call = parseExpression(source);
  const misfit = new InputError('write a name, or a call such as binomial(link = "probit"), student(5) or Huber(2).', {
    code: 'invalid_option',
  });
  if (call.kind !== 'call' || call.args.length > 1) throw misfit;
  const { name, args } = call;
  const key = fold(name) === 'student' ? 'df' : fold(name) === 'huber' ? 'k' : 'link';
  if (args.length === 0) return { name, key };
  const [{ name: given = key, value: argument }] = args;
  const value = argument.kind === 'literal' ? argument.value : deparse(argument);
  if (given === key && key === 'link' && typeof value === 'string') return { name, key, value };
  if (given === key && key !== 'link' && typeof value === 'number') return { name, key, value };
  throw misfit;
}

/** Moves the argument of a family's call to the option of the same name. */
export function withoutFamilyCall(options: FamilyOptions): FamilyOptions {
  const { family } = options;
  if (!family.includes('(')) return options;
  const { name, key, value } = inOption('family', family, () => readCall(family));
  if (value !== undefined && options[key] !== undefined && options[key] !== value)
    throw new InputError(words`${option('family', family)} and ${option(key, options[key])} disagree. Give one.`, {
      code: 'invalid_option',
    });
  return { ...options, family: name, [key]: value ?? options[key] };
}
