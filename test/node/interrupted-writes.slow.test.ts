import { test } from 'vitest';
import { expectOldOrNew, SLOW_CASES } from '../support/interrupted-writes.ts';

test.each(SLOW_CASES)('%s during %s leaves the old result or the new one', expectOldOrNew);
