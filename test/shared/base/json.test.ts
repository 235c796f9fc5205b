import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { digest } from '../../../shared/base/digest.ts';
import { jsonParts } from '../../../shared/base/json.ts';
import { partsOf } from '../../../shared/base/store.ts';

test('JSON in parts has the bytes and the digest of JSON.stringify', () => {
  const anything = fc.anything({ withDate: true, withMap: true, withSparseArray: true, withNullPrototype: true });
  fc.assert(
    fc.property(fc.array(anything), (value) => {
      const text = JSON.stringify(value);
      expect(Buffer.concat([...partsOf(jsonParts(value))]).toString()).toBe(text);
      expect(digest(value)).toBe(createHash('sha256').update(text).digest('hex').slice(0, 32));
    }),
    { seed: 1, numRuns: 200 },
  );
});
