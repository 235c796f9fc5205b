import { test } from 'vitest';
import { expectOldOrNew, QUICK_CASE } from '../support/interrupted-writes.ts';

test.each([QUICK_CASE])('%s during %s leaves the old result or the new one', expectOldOrNew);
