import { expect, test } from 'vitest';
import { readContext } from '../../infra/context.ts';
import { resolveSettings } from '../../infra/settings.ts';

test("a setting beyond AWS's limits is refused", () =>
  expect(() => resolveSettings({ chainConcurrency: 41 })).toThrow(/chainConcurrency/));

test("context is read from text, and the CDK's own keys and unset values are passed over", () => {
  const context = {
    fitConcurrency: '20',
    maxJobCostUsd: '2.5',
    notifyEmail: null,
    'cli-telemetry': false,
    'aws:cdk:x': 1,
  };
  expect(readContext(context)).toMatchObject({ fitConcurrency: 20, maxJobCostUsd: 2.5, chainConcurrency: 8 });
});

test.each([
  [{ fitConcurency: '20' }, /fitConcurency.*fitConcurrency/],
  [{ notifyEmial: null }, /notifyEmial/],
  [{ fitConcurrency: 'many' }, /fitConcurrency.*many/],
  [{ encryptionKeyArn: 'alias/lab' }, /encryptionKeyArn.*ARN/],
])('the context %j is refused', (context, message) => expect(() => readContext(context)).toThrow(message));
