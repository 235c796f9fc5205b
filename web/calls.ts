// Calls functions on another thread. An error would lose its class on the way, so it travels as a notice.
import { errorOfNotice, InputError, messageOf, noticeOfError } from '../shared/base/errors.ts';
import type { Notice } from '../shared/base/notices.ts';

type Methods<Api> = { [Name in keyof Api]: (...args: never[]) => unknown };
type Answer = { id: number } & ({ value: unknown } | { problem: Notice });

export type Caller<Api extends Methods<Api>> = <Name extends keyof Api>(
  name: Name,
  ...args: Parameters<Api[Name]>
) => Promise<Awaited<ReturnType<Api[Name]>>>;

/** What browsers say when they cannot allocate. */
const OUT_OF_MEMORY =
  /allocation failed|out of memory|invalid (typed )?array length|invalid string length|could not allocate/i;

export function problemOf(error: unknown): Notice {
  if (error instanceof InputError) return noticeOfError(error);
  const message = messageOf(error);
  return OUT_OF_MEMORY.test(message)
    ? {
        code: 'too_large',
        severity: 'error',
        parts: ['The tab ran out of memory. Fit less, or use the compass command.'],
      }
    : { code: 'failed', severity: 'error', parts: [message] };
}

export function serve<Api extends Methods<Api>>(port: MessagePort, api: Api): void {
  port.onmessage = async ({
    data: { id, name, args },
  }: MessageEvent<{ id: number; name: keyof Api; args: never[] }>) => {
    try {
      port.postMessage({ id, value: await api[name](...args) } satisfies Answer);
    } catch (error) {
      port.postMessage({ id, problem: problemOf(error) } satisfies Answer);
    }
  };
}

export function callerOf<Api extends Methods<Api>>(port: MessagePort): Caller<Api> {
  const waiting = new Map<number, (answer: Answer) => void>();
  let calls = 0;
  port.onmessage = ({ data }: MessageEvent<Answer>) => {
    waiting.get(data.id)?.(data);
    waiting.delete(data.id);
  };
  return (name, ...args) =>
    new Promise((resolve, reject) => {
      const id = calls++;
      waiting.set(id, (answer) =>
        'problem' in answer ? reject(errorOfNotice(answer.problem)) : resolve(answer.value as never),
      );
      port.postMessage({ id, name, args });
    });
}
