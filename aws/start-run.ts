import { ExecutionAlreadyExists, type SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import type { JobRequest } from './bucket-layout.ts';

/** Starting a run that has been started already is a success, and does nothing. */
export async function startRun(
  client: SFNClient,
  stateMachineArn: string,
  name: string,
  request: JobRequest,
): Promise<void> {
  try {
    await client.send(new StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(request) }));
  } catch (error) {
    if (!(error instanceof ExecutionAlreadyExists)) throw error;
  }
}
