// Runs each bundled handler in threads of its own, with the environment that the template gives it.
import { availableParallelism } from 'node:os';
import Tinypool from 'tinypool';
import { type DeployedFunction, REGION } from './deployment.ts';

export interface Invocation {
  name: string;
  event: unknown;
  gigabyteSeconds: number;
  log: string;
}

export interface LambdaFaults {
  /** The account's quota. An invocation beyond this many at once is throttled. */
  lambdaQuota?: number;
  /** Wraps every invocation. `run` calls the handler, with `remainingMs` as its time if given. */
  invoke?: (name: string, event: unknown, run: (remainingMs?: number) => Promise<unknown>) => Promise<unknown>;
}

export interface Lambdas {
  invoke(name: string, event: unknown): Promise<unknown>;
  invocations: Invocation[];
  close(): Promise<unknown>;
}

type Endpoints = Record<'s3' | 'sfn' | 'sns', string>;

/** Everything that an AWS client needs to talk to loopback alone. */
export const loopbackEnvironment = (endpoints: Endpoints, caller: string): Record<string, string> => ({
  AWS_ENDPOINT_URL: endpoints.s3,
  AWS_ENDPOINT_URL_SFN: endpoints.sfn,
  AWS_ENDPOINT_URL_SNS: endpoints.sns,
  AWS_REGION: REGION,
  AWS_ACCESS_KEY_ID: caller,
  AWS_SECRET_ACCESS_KEY: 'rehearsal',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  // The user's own profiles must not redirect or authorise anything.
  AWS_CONFIG_FILE: '/nonexistent',
  AWS_SHARED_CREDENTIALS_FILE: '/nonexistent',
});

type Invoke = (name: string, event: unknown) => Promise<unknown>;

/** Refuses an invocation as Lambda does while `quota` others are running. */
export function withQuota(invoke: Invoke, quota = Number.POSITIVE_INFINITY): Invoke {
  let running = 0;
  return async (name, event) => {
    if (running >= quota) throw Object.assign(new Error('Rate Exceeded.'), { name: 'Lambda.TooManyRequestsException' });
    running++;
    try {
      return await invoke(name, event);
    } finally {
      running--;
    }
  };
}

export function startLambdas(functions: DeployedFunction[], endpoints: Endpoints, faults: LambdaFaults): Lambdas {
  const invocations: Invocation[] = [];
  const pools = functions.map(
    ({ name, environment }) =>
      new Tinypool({
        filename: new URL('./sandbox.mjs', import.meta.url).href,
        minThreads: 0,
        maxThreads: Math.max(2, availableParallelism()),
        idleTimeout: 600_000,
        execArgv: [],
        env: { ...environment, ...loopbackEnvironment(endpoints, name) },
      }),
  );
  const invoke = (name: string, event: unknown): Promise<unknown> => {
    const at = functions.findIndex((each) => each.name === name);
    const { file, arn, memoryMb, timeoutSeconds } = functions[at];
    const run = async (remainingMs = 1000 * timeoutSeconds): Promise<unknown> => {
      const { payload, error, log, seconds } = await pools[at].run({ file, name, arn, memoryMb, event, remainingMs });
      invocations.push({ name, event, log, gigabyteSeconds: (seconds * memoryMb) / 1024 });
      if (error) throw Object.assign(new Error(JSON.stringify(error)), { name: error.errorType });
      return JSON.parse(payload);
    };
    return faults.invoke ? faults.invoke(name, event, run) : run();
  };
  return {
    invoke: withQuota(invoke, faults.lambdaQuota),
    invocations,
    close: () => Promise.all(pools.map((pool) => pool.destroy())),
  };
}
