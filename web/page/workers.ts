// Starts the engine and the threads that it samples on.
import { range } from '../../shared/base/collections.ts';
import { type Caller, callerOf } from '../calls.ts';
import type { Engine, News, Wiring } from '../messages.ts';
import { PARTS } from './parts.ts';

const MOST_THREADS = 16;

const [ENGINE_URL, THREAD_URL] = [PARTS.engine, PARTS.thread].map((script) =>
  URL.createObjectURL(new Blob([script], { type: 'text/javascript' })),
);

export interface Workers {
  call: Caller<Engine>;
  /** Calls that are still waiting never return. */
  stop(): void;
}

export function startWorkers(onNews: (news: News) => void, onCrash: (message: string) => void): Workers {
  const workers: Worker[] = [];
  const start = (url: string, message: unknown, ports: MessagePort[]): void => {
    const worker = new Worker(url);
    worker.onerror = ({ message: why }) => onCrash(why ?? 'This browser would not start the work.');
    worker.postMessage(message, ports);
    workers.push(worker);
  };
  const threads = range(Math.min(MOST_THREADS, navigator.hardwareConcurrency || 2)).map(() => {
    const { port1, port2 } = new MessageChannel();
    start(THREAD_URL, port1, [port1]);
    return port2;
  });
  const [page, news] = [new MessageChannel(), new MessageChannel()];
  const wiring: Wiring = { page: page.port2, news: news.port2, threads };
  start(ENGINE_URL, wiring, [wiring.page, wiring.news, ...threads]);
  news.port1.onmessage = ({ data }: MessageEvent<News>) => onNews(data);
  return {
    call: callerOf<Engine>(page.port1),
    stop() {
      for (const port of [page.port1, news.port1]) port.onmessage = null;
      for (const worker of workers) worker.terminate();
    },
  };
}
