// The schemas that options of every kind are built from.
import * as z from 'zod';

export const text = z.string().min(1, 'must not be empty');
export const names = z.union([text, z.array(text)], 'expected a name or a list of names');
