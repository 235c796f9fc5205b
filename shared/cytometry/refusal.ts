import { InputError } from '../base/errors.ts';
import { quote } from '../base/words.ts';
import type { Gate } from './gating.ts';

/** One gate cannot be used, though the others may be. The message follows "cannot be gated, because". */
export class Refusal extends Error {}

export function refuse(reason: string): never {
  throw new Refusal(reason);
}

/** What `make` returns, or the refusal that it throws. */
export function attempt<T>(make: () => T): T | Refusal {
  try {
    return make();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

export function gateOrRefused(make: () => Gate): Gate {
  const gate = attempt(make);
  return gate instanceof Refusal ? { kind: 'refused', reason: gate.message } : gate;
}

export const refusalOf = (path: string, reason: string): string =>
  `The population ${quote(path)} cannot be gated, because ${reason}.`;

export const damaged = (name: string, fault: string): InputError =>
  new InputError(`${name}: ${fault}.`, { code: 'damaged_file' });

export const unsupported = (name: string, what: string): InputError =>
  new InputError(`${name}: ${what}.`, { code: 'unreadable_file' });

export const overLimit = (name: string, most: number, what: string): InputError =>
  new InputError(`${name}: it is over the limit of ${most.toLocaleString('en-US')} ${what}.`, { code: 'too_large' });
