import { ExecutionAlreadyExists, type SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import type { JobRequest } from './bucket-layout.ts';

/**
 * Starting a run that has been started already is a success, and does nothing. Returns false if the name is taken by a
 * run that has ended, or that has another input.
 */
export async function startRun(
  client: SFNClient,
  stateMachineArn: string,
  name: string,
  request: JobRequest,
): Promise<boolean> {
  try {
    await client.send(new StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(request) }));
    return true;
  } catch (error) {
    if (!(error instanceof ExecutionAlreadyExists)) throw error;
    return false;
  }
}
