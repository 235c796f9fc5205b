// Enough of the Step Functions API, on loopback, for the real client.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import type { Deployment } from './deployment.ts';
import type { Execution } from './execution.ts';

export interface SfnServer {
  endpoint: string;
  executions: Map<string, Execution>;
  close(): Promise<unknown>;
}

export interface SfnFaults {
  /** DescribeExecution is eventually consistent. It denies that each new execution exists this many times. */
  describeLag?: number;
}

type Request = Record<string, string>;
const refusal = (type: string): Error => Object.assign(new Error(type), { name: type });

export async function startSfn(
  { stateMachineArn, tags }: Deployment,
  execute: (name: string, input: string) => Execution,
  { describeLag = 0 }: SfnFaults,
  onStopped: (execution: Execution) => void,
): Promise<SfnServer> {
  const executions = new Map<string, Execution>();
  const timesDescribed = new Map<Execution, number>();
  const arnOf = (name: string): string => `${stateMachineArn.replace(':stateMachine:', ':execution:')}:${name}`;
  const describe = ({ name, input, startDate, status, output, error }: Execution): object => ({
    executionArn: arnOf(name),
    stateMachineArn,
    name,
    input,
    startDate,
    status,
    output,
    error,
  });
  const find = ({ executionArn }: Request): Execution => {
    const found = [...executions.values()].find(({ name }) => arnOf(name) === executionArn);
    if (!found) throw refusal('ExecutionDoesNotExist');
    return found;
  };
  const operations: Record<string, (request: Request) => object | Promise<object>> = {
    ListStateMachines: () => ({
      stateMachines: [{ stateMachineArn, name: stateMachineArn.split(':').at(-1), type: 'STANDARD', creationDate: 0 }],
    }),
    ListTagsForResource: () => ({ tags }),
    ListExecutions: () => ({ executions: [...executions.values()].reverse().map(describe) }),
    DescribeExecution: (request) => {
      const execution = find(request);
      const times = timesDescribed.get(execution) ?? 0;
      timesDescribed.set(execution, times + 1);
      if (times < describeLag) throw refusal('ExecutionDoesNotExist');
      return describe(execution);
    },
    StartExecution: ({ name, input, stateMachineArn: wanted }) => {
      if (wanted !== stateMachineArn) throw refusal('StateMachineDoesNotExist');
      if (!/^[\w-]{1,80}$/.test(name)) throw refusal('InvalidName');
      const earlier = executions.get(name);
      // Repeating a start is accepted only while that execution is running, and with the same input.
      if (earlier && (earlier.status !== 'RUNNING' || earlier.input !== input)) throw refusal('ExecutionAlreadyExists');
      executions.set(name, earlier ?? execute(name, input));
      return { executionArn: arnOf(name), startDate: Date.now() / 1000 };
    },
    StopExecution: async (request) => {
      find(request).abort();
      await find(request).ended;
      onStopped(find(request));
      return { stopDate: Date.now() / 1000 };
    },
  };
  const server = createServer(async (request, response) => {
    const reply = (status: number, body: object): void =>
      void response.writeHead(status, { 'content-type': 'application/x-amz-json-1.0' }).end(JSON.stringify(body));
    try {
      reply(
        200,
        await operations[String(request.headers['x-amz-target']).split('.')[1]]((await json(request)) as Request),
      );
    } catch (error) {
      reply(400, { __type: (error as Error).name, message: (error as Error).message });
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = (): Promise<unknown> => {
    for (const execution of executions.values()) execution.abort();
    server.closeAllConnections();
    return new Promise((done) => server.close(done));
  };
  return { endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, executions, close };
}
