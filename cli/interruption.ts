// Ctrl-C during a run.
import { tell } from '../node/terminal/print.ts';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** A run is safe to kill at any moment, so a signal only has to say how to go on before it ends the process. */
export async function withResumeAdvice<T>(out: string, clearProgress: () => void, run: () => Promise<T>): Promise<T> {
  const stopListening = (): void => {
    for (const signal of SIGNALS) process.off(signal, stop);
  };
  function stop(signal: NodeJS.Signals): void {
    clearProgress();
    tell(`Stopped. Run the same command again to resume from the checkpoints in ${out}.`);
    stopListening();
    // Dying of the signal, and not with a status, lets a shell stop the loop or script around this command too.
    process.kill(process.pid, signal);
  }
  for (const signal of SIGNALS) process.on(signal, stop);
  return run().finally(stopListening);
}
