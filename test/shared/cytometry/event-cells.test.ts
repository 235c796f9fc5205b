import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BIEX_STEPS, biexTable } from '../../../shared/cytometry/biexponential.ts';
import { eventCells } from '../../../shared/cytometry/event-cells.ts';

const BIEX = { kind: 'biex', width: -10, pos: 4.42, neg: 0, maxRange: 262_144 };

test.each([256, 4096])("an event's cell among %i is the number of edges at or below it", (cells) => {
  const edges = biexTable(BIEX).filter((_, step) => step > 0 && step % (BIEX_STEPS / cells) === 0);
  const place = eventCells(BIEX, cells);
  const value = fc.oneof(
    fc.double(),
    fc.double({ min: -200, max: 300_000 }),
    fc.integer({ min: -200, max: 2000 }),
    fc.constantFrom(...edges.subarray(0, 256)),
  );
  fc.assert(
    fc.property(fc.array(value, { minLength: 20, maxLength: 20 }), (values) => {
      const found = new Float64Array(20);
      place(Float64Array.from(values), Uint16Array.from(values.keys()), found);
      const passed = (each) => (Number.isNaN(each) ? each : edges.filter((edge) => edge <= each).length);
      expect([...found]).toEqual(values.map(passed));
    }),
  );
});
