// Synthesises the real CDK app, and reads from its template what a rehearsal needs.
import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import type { StateMachineDefinition } from 'aws-local-stepfunctions';
import * as z from 'zod';

const ROOT = resolve(import.meta.dirname, '..');
const ACCOUNT = '123456789012';
export const REGION = 'us-east-1';
export const BUCKET = 'compass-rehearsal';

const strings = z.union([z.string().transform((one) => [one]), z.array(z.string())]);
const statementSchema = z.object({
  Action: strings,
  Resource: strings,
  Condition: z.object({ StringLike: z.object({ 's3:prefix': strings }) }).optional(),
});
const templateSchema = z.object({
  Resources: z.record(z.string(), z.object({ Type: z.string(), Properties: z.unknown().optional() })),
});
const policySchema = z.object({ Roles: strings, PolicyDocument: z.object({ Statement: z.array(statementSchema) }) });
const machineSchema = z.object({
  DefinitionString: z.string(),
  Tags: z.array(z.object({ Key: z.string(), Value: z.string() })),
});
const functionSchema = z.object({
  Handler: z.string(),
  Role: z.string(),
  MemorySize: z.number(),
  Timeout: z.number(),
  Code: z.object({ S3Key: z.string() }),
  Environment: z.object({ Variables: z.record(z.string(), z.string()) }),
});

export type Statement = z.infer<typeof statementSchema>;

export interface DeployedFunction {
  name: string;
  arn: string;
  /** The bundle in the cloud assembly. */
  file: string;
  memoryMb: number;
  timeoutSeconds: number;
  environment: Record<string, string>;
  statements: Statement[];
}

export interface Deployment {
  stateMachineArn: string;
  definition: StateMachineDefinition;
  tags: { key: string; value: string }[];
  functions: DeployedFunction[];
}

export async function synthesise(outdir: string): Promise<void> {
  const { context } = JSON.parse(await readFile(join(ROOT, 'cdk.json'), 'utf8'));
  const env = { ...process.env, CDK_OUTDIR: outdir, CDK_CONTEXT_JSON: JSON.stringify(context) };
  await promisify(execFile)(process.execPath, ['--import', 'tsx', 'infra/app.ts'], { cwd: ROOT, env });
}

export async function readDeployment(outdir: string): Promise<Deployment> {
  const { Resources } = templateSchema.parse(JSON.parse(await readFile(join(outdir, 'Compass.template.json'), 'utf8')));
  const arnOf = (id: string): string => {
    const { Type } = Resources[id];
    if (Type === 'AWS::S3::Bucket') return `arn:aws:s3:::${BUCKET}`;
    if (Type === 'AWS::StepFunctions::StateMachine') return `arn:aws:states:${REGION}:${ACCOUNT}:stateMachine:${id}`;
    return Type === 'AWS::Lambda::Function' ? `arn:aws:lambda:${REGION}:${ACCOUNT}:function:${id}` : id;
  };
  const pseudo: Record<string, string> = { 'AWS::Partition': 'aws', 'AWS::Region': REGION, 'AWS::AccountId': ACCOUNT };
  /** Evaluates those of CloudFormation's intrinsic functions that the template's strings use. */
  const evaluate = (value: unknown): unknown =>
    JSON.parse(JSON.stringify(value), (_, node) => {
      if (node?.Ref)
        return (
          pseudo[node.Ref] ??
          (Resources[node.Ref]?.Type === 'AWS::S3::Bucket'
            ? BUCKET
            : node.Ref in Resources
              ? arnOf(node.Ref)
              : node.Ref)
        );
      if (node?.['Fn::GetAtt']) return arnOf(node['Fn::GetAtt'][0]);
      return node?.['Fn::Join'] ? node['Fn::Join'][1].join(node['Fn::Join'][0]) : node;
    });
  const ofType = <T>(type: string, schema: z.ZodType<T>): [string, T][] =>
    Object.entries(Resources).flatMap(([id, { Type, Properties }]) =>
      Type === type ? [[arnOf(id), schema.parse(evaluate(Properties))]] : [],
    );

  const [[stateMachineArn, machine]] = ofType('AWS::StepFunctions::StateMachine', machineSchema);
  const policies = ofType('AWS::IAM::Policy', policySchema.or(z.unknown().transform(() => undefined))).flatMap(
    ([, policy]) => policy ?? [],
  );
  // The CDK adds a function of its own, which runs only during a deployment.
  const isOurs = ([, properties]: [string, { Description?: string }]): boolean =>
    properties.Description?.startsWith('compass-ics:') ?? false;
  const functions = ofType('AWS::Lambda::Function', z.looseObject({ Description: z.string().optional() }))
    .filter(isOurs)
    .map(([arn, found]) => {
      const { Handler, Role, Code, ...properties } = functionSchema.parse(found);
      const [name] = Handler.split('.');
      return {
        name,
        arn,
        file: join(outdir, `asset.${Code.S3Key.replace('.zip', '')}`, `${name}.mjs`),
        memoryMb: properties.MemorySize,
        timeoutSeconds: properties.Timeout,
        environment: properties.Environment.Variables,
        statements: policies
          .filter(({ Roles }) => Roles.includes(Role))
          .flatMap(({ PolicyDocument }) => PolicyDocument.Statement),
      };
    });
  return {
    stateMachineArn,
    definition: JSON.parse(machine.DefinitionString),
    tags: machine.Tags.map(({ Key, Value }) => ({ key: Key, value: Value })),
    functions,
  };
}
