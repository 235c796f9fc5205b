import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fitNames } from '../../../shared/pipeline/fit-names.ts';

test('fit names are readable', () => {
  expect(fitNames([['GROUP IGRA+'], ['GROUP IGRA-'], ['ESAT6/CFP10', 'site Genève']])).toEqual([
    'GROUP-IGRApos',
    'GROUP-IGRAneg',
    'ESAT6-CFP10_site-Geneve',
  ]);
});

test('fit names are unique and safe, whatever they are made from', () => {
  const part = fc.oneof(
    fc.string({ unit: 'grapheme' }),
    fc.constantFrom('..', '../x', 'a', 'A', 'a/b', 'a b', 'CON', '', 'x'.repeat(500)),
  );
  fc.assert(
    fc.property(fc.array(fc.array(part, { maxLength: 3 }), { maxLength: 30 }), (parts) => {
      const names = fitNames(parts);
      expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(parts.length);
      for (const name of names) expect(name).toMatch(/^(?!con$)[a-z\d][\w-]{0,99}$/i);
    }),
  );
});
