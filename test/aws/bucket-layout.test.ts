import { expect, test } from 'vitest';
import { executionName } from '../../aws/bucket-layout.ts';

test('a new version of a job is a new run, with a name that Step Functions accepts', () => {
  const names = ['1', '2'].map((version) => executionName('b', { job: `input/${'é +%'.repeat(200)}.json`, version }));
  expect(names[0]).not.toBe(names[1]);
  expect(names[0]).toMatch(/^[\w-]{1,80}$/);
});
