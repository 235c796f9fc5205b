// Stands in for Lambda's runtime, in a worker thread: calls one bundled handler and gathers what it logs.
import { randomUUID } from 'node:crypto';
import { pathToFileURL } from 'node:url';

let logged = '';
process.stdout.write = process.stderr.write = (chunk) => {
  logged += chunk;
  return true;
};

export default async function invoke({ file, name, arn, memoryMb, event, remainingMs }) {
  const started = performance.now();
  const context = {
    functionName: name,
    invokedFunctionArn: arn,
    memoryLimitInMB: String(memoryMb),
    awsRequestId: randomUUID(),
    getRemainingTimeInMillis: () => remainingMs - (performance.now() - started),
  };
  const { handler } = await import(pathToFileURL(file).href);
  const ending = await handler(event, context).then(
    (answer) => ({ payload: JSON.stringify(answer ?? null) }),
    (error) => ({ error: { errorType: error.name, errorMessage: error.message } }),
  );
  const log = logged;
  logged = '';
  return { ...ending, log, seconds: (performance.now() - started) / 1000 };
}
