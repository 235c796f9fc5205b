import { expect, test } from 'vitest';
import { resolveSettings } from '../../infra/settings.ts';

test("a setting beyond AWS's limits is refused", () =>
  expect(() => resolveSettings({ chainConcurrency: 41 })).toThrow(/chainConcurrency/));
