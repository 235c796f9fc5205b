// Reads a stack's settings from the CDK's context, where `-c` gives every value as text.
import * as z from 'zod';
import { settingsSchema } from '../aws/stack-settings.ts';
import { plainNumber } from '../shared/base/text.ts';
import { validate } from '../shared/base/validate.ts';

const arnOf = (service: string, resource: string): z.ZodOptional<z.ZodString> =>
  z
    .string()
    .regex(
      new RegExp(`^arn:[\\w-]+:${service}:[\\w-]+:\\d{12}:${resource}`),
      `must be a full ${service.toUpperCase()} ARN`,
    )
    .optional();

const contextSchema = settingsSchema.extend({
  stackName: z.string().optional(),
  alarmTopicArn: arnOf('sns', '.'),
  notifyTopicArn: arnOf('sns', '.'),
  encryptionKeyArn: arnOf('kms', 'key/'),
});

/** The CDK's own flags and lookups share the context. */
const isCdkKey = (key: string): boolean => /^@|:|^cli-telemetry$|^acknowledged-issue-numbers$/.test(key);

const isUnset = (value: unknown): boolean => value === null || value === '';

/** A key that is not a setting is refused, because a mistyped one would deploy the default without a word. */
export function readContext(context: Record<string, unknown>): z.infer<typeof contextSchema> {
  const given = Object.entries(context)
    .filter(([key]) => !isCdkKey(key))
    .map(([key, value]) => {
      if (isUnset(value)) return [key, undefined];
      return [key, typeof value === 'string' && !Number.isNaN(plainNumber(value)) ? Number(value) : value];
    });
  return validate(contextSchema, Object.fromEntries(given), "The stack's settings");
}
