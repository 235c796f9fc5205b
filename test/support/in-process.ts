// Runs the command inside the test's own process, which saves starting Node and loading the program each time.
import pLimit from 'p-limit';

/** The working folder and the standard streams belong to the whole process, so commands take turns. */
const inTurn = pLimit(1);

/** Collects what is written to a stream, as a pipe would. The function that it returns puts the stream back. */
function capture(stream, collect) {
  const { write, isTTY } = stream;
  const listeners = stream.listeners('error');
  stream.isTTY = false;
  stream.write = (chunk) => {
    collect(Buffer.from(chunk).toString());
    return true;
  };
  return () => {
    Object.assign(stream, { write, isTTY });
    for (const listener of stream.listeners('error')) if (!listeners.includes(listener)) stream.off('error', listener);
  };
}

export const runInProcess = (args, cwd = '.') =>
  inTurn(async () => {
    const { runProgram } = await import('../../node/terminal/exit.ts');
    const { buildProgram } = await import('../../cli/program.ts');
    const home = process.cwd();
    process.chdir(cwd);
    const outcome = { status: 0, stdout: '', stderr: '' };
    const restorers = ['stdout', 'stderr'].map((name) => capture(process[name], (text) => (outcome[name] += text)));
    try {
      outcome.status = await runProgram(args, buildProgram);
      return outcome;
    } finally {
      for (const restore of restorers) restore();
      process.chdir(home);
    }
  });
