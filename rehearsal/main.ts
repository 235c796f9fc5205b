// npm run cloud:local -- JOB.json --out DIR
import '../node/platform.ts';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { runOf } from '../aws/bucket-layout.ts';
import { reportEnding } from '../aws/ending.ts';
import { downloadRun, refuseOccupied, uploadJob } from '../aws/transfer.ts';
import { inputPaths, readJobFile } from '../node/run/inputs.ts';
import { runProgram } from '../node/terminal/exit.ts';
import { tell } from '../node/terminal/print.ts';
import { sum } from '../shared/numeric/arrays.ts';
import { readDeployment, synthesise } from './deployment.ts';
import { startRehearsal, uploadEvent } from './rehearsal.ts';

async function rehearse(job: string, out: string, force: boolean, assembly: string): Promise<number> {
  if (!force) await refuseOccupied(out);
  tell('Synthesising the stack…');
  await synthesise(assembly);
  const { store, deliver, announce, lambdas, s3Calls, close } = await startRehearsal(await readDeployment(assembly));
  try {
    const request = await uploadJob(store, job);
    const [execution] = await deliver(uploadEvent(request));
    tell(`Running ${execution.name}…`);
    await announce(execution);
    const run = runOf(request, execution.name);
    const calls = s3Calls.filter(({ caller }) => caller !== 'user');
    const reads = calls.filter(({ action }) => action.startsWith('s3:Get')).length;
    const gigabyteSeconds = sum(lambdas.invocations.map((invocation) => invocation.gigabyteSeconds));
    tell(
      `${execution.usage.transitions} transitions, ${lambdas.invocations.length} invocations, ${gigabyteSeconds.toFixed(1)} GB-seconds, ${calls.length - reads} S3 writes or listings and ${reads} reads.`,
    );
    const inputs = inputPaths(await readJobFile(job), dirname(job));
    if (await downloadRun(store, run.out, out, force, inputs)) tell(`Results are in ${out}.`);
    return await reportEnding(store, run.out, execution.status, execution.error);
  } finally {
    await close();
  }
}

process.exitCode = await runProgram(process.argv.slice(2), (setStatus) =>
  new Command('npm run cloud:local --')
    .addHelpText('after', '\nExample:\n  npm run cloud:local -- examples/study.json --out out/rehearsal')
    .description('Run a job through the AWS deployment on this machine, with no account or Docker.')
    .argument('<job>', 'a job file')
    .requiredOption('--out <dir>', 'the folder for the results')
    .option('--force', 'replace the results that the folder holds', false)
    .exitOverride()
    .action(async (job: string, { out, force }) => {
      const assembly = await mkdtemp(join(tmpdir(), 'compass-cdk-'));
      setStatus(
        await rehearse(job, out, force, assembly).finally(() => rm(assembly, { recursive: true, force: true })),
      );
    }),
);
