// Permutations can take seconds, so they run in a worker. The worker runs the page's own script.
import type { GroupComparison } from '../../inference/comparison.ts';
import type { FitData } from '../data.ts';
import { type Finding, findDifferences, type GroupQuestion } from '../findings.ts';

type Differences = Finding<GroupComparison>[];

export function serveComparisons(): void {
  addEventListener('message', ({ data: [fits, question] }: MessageEvent<[FitData[], GroupQuestion]>) =>
    postMessage(findDifferences(fits, question)),
  );
}

/**
 * Returns a function that gives a question's answer if it is known. Otherwise it drops any earlier question, starts on
 * this one, and calls `onAnswer` when it is time to ask again.
 */
export function comparer(
  script: string,
  fits: FitData[],
  onAnswer: () => void,
): (question: GroupQuestion) => Differences | undefined {
  const url = URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
  const known = new Map<string, Differences>();
  let running: { key: string; worker: Worker } | undefined;
  return (question) => {
    const key = JSON.stringify(question);
    if (known.has(key) || running?.key === key) return known.get(key);
    running?.worker.terminate();
    const worker = new Worker(url);
    running = { key, worker };
    const finish = (answer: Differences): void => {
      worker.terminate();
      known.set(key, answer);
      onAnswer();
    };
    worker.onmessage = ({ data }: MessageEvent<Differences>) => finish(data);
    // Some viewers forbid workers. A pause is then better than no answer.
    worker.onerror = () => finish(findDifferences(fits, question));
    worker.postMessage([fits, question]);
    return undefined;
  };
}
