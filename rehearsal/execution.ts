// Interprets the synthesised definition, and counts what the interpreter does not enforce.
import { ExecutionAbortedError, StateMachine } from 'aws-local-stepfunctions';
import type { Deployment } from './deployment.ts';

// The interpreter needs this, and Node has it only from version 22.
(Promise as { withResolvers?: unknown }).withResolvers ??= () => {
  const settle = {};
  const promise = new Promise((resolve, reject) => Object.assign(settle, { resolve, reject }));
  return { promise, ...settle };
};

export interface Usage {
  /** What Step Functions bills: states entered, retries, and one for each child execution that the Map starts. */
  transitions: number;
  largestPayloadBytes: number;
  /** Estimated events in each history: the job's, and each fit's by its index. */
  historyEvents: Map<number | 'job', number>;
}

export interface Execution {
  name: string;
  input: string;
  startDate: number;
  status: 'RUNNING' | 'SUCCEEDED' | 'FAILED' | 'ABORTED';
  output?: string;
  error?: string;
  usage: Usage;
  ended: Promise<void>;
  abort(): void;
}

interface States {
  States: Record<string, { Type: string; Parameters?: { FunctionName?: string }; ItemProcessor?: States }>;
}

/** Every state of a definition by name, those inside Maps included. */
export const allStates = ({ States }: States): [string, States['States'][string]][] =>
  Object.entries(States).flatMap(([name, state]) => [
    [name, state],
    ...(state.ItemProcessor ? allStates(state.ItemProcessor) : []),
  ]);

/** Every state logs two history events. A task logs three more, and another two when it is the item of a Map. */
const EVENTS: Record<string, number> = { Task: 7, Map: 6 };
const EVENTS_PER_RETRY = 3;
const CHILD_STARTS = ['Build container', 'Gate files'];
const WAIT_MS = 200;

type Run = ReturnType<StateMachine['run']>;

async function tally(events: Run['eventLogs'], jobStates: string[], usage: Usage): Promise<void> {
  for await (const event of events) {
    if (!('state' in event) || event.type.startsWith('Map')) continue;
    const { name, type, input, output } = event.state;
    usage.largestPayloadBytes = Math.max(
      usage.largestPayloadBytes,
      Buffer.byteLength(JSON.stringify(output ?? input ?? null)),
    );
    if (event.type !== 'StateEntered' && event.type !== 'StateRetried') continue;
    const message = input as { index?: number; fit?: { index: number } } | null;
    const history = jobStates.includes(name) ? 'job' : (message?.index ?? message?.fit?.index);
    usage.transitions += event.type === 'StateEntered' && CHILD_STARTS.includes(name) ? 2 : 1;
    const events = event.type === 'StateRetried' ? EVENTS_PER_RETRY : (EVENTS[type] ?? 2);
    if (history !== undefined) usage.historyEvents.set(history, (usage.historyEvents.get(history) ?? 0) + events);
  }
}

/** Runs one execution, with its waits shortened. Without `retryMs`, retries wait as long as the definition says. */
export function execute(
  deployment: Deployment,
  invoke: (name: string, event: unknown) => Promise<unknown>,
  name: string,
  input: string,
  retryMs?: number,
): Execution {
  const states = allStates(deployment.definition as States);
  const forEach = <T>(type: string, value: T): Record<string, T> =>
    Object.fromEntries(states.flatMap(([state, { Type }]) => (Type === type ? [[state, value]] : [])));
  // Every task gets this handler: one without would be sent to the real AWS.
  const handler = async (parameters: unknown): Promise<never> => {
    const { FunctionName, Payload } = parameters as { FunctionName: string; Payload: unknown };
    const called = deployment.functions.find(({ arn }) => arn === FunctionName);
    if (!called) throw new Error(`No function has the ARN ${FunctionName}.`);
    return { StatusCode: 200, Payload: await invoke(called.name, Payload) } as never;
  };
  const { result, abort, eventLogs } = new StateMachine(deployment.definition).run(JSON.parse(input), {
    context: { Execution: { Name: name } },
    overrides: {
      taskResourceLocalHandlers: forEach('Task', handler),
      waitTimeOverrides: forEach('Wait', WAIT_MS),
      retryIntervalOverrides: retryMs === undefined ? {} : forEach('Task', retryMs),
    },
  });
  const usage: Usage = { transitions: 0, largestPayloadBytes: 0, historyEvents: new Map() };
  const tallied = tally(eventLogs, Object.keys(deployment.definition.States), usage);
  const ending = result.then(
    (output) => ({ status: 'SUCCEEDED', output: JSON.stringify(output) }),
    (error) =>
      error instanceof ExecutionAbortedError
        ? { status: 'ABORTED' }
        : { status: 'FAILED', error: error.cause?.name ?? error.name },
  );
  const ended = Promise.all([ending, tallied]).then(([final]) => void Object.assign(execution, final));
  const execution: Execution = { name, input, startDate: Date.now() / 1000, status: 'RUNNING', usage, ended, abort };
  return execution;
}
