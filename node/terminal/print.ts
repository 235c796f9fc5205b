// Standard error is for people; standard output is for what a command was asked to print.

/** Users' text must not be able to move the cursor or recolour a terminal. */
const printable = (text: string): string => text.replace(/(?![\n\t])\p{Cc}/gu, '�');

export function tell(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

/** Shows a person at a terminal that a slow command has started. A log does not need it. */
export function showLife(): void {
  if (process.stderr.isTTY) tell('Reading the data…');
}

export function print(text: string): void {
  process.stdout.write(`${printable(text.replace(/\n$/, ''))}\n`);
}

export const printJson = (value: unknown): void => {
  process.stdout.write(`${JSON.stringify(value, null, process.stdout.isTTY ? 2 : undefined)}\n`);
};

/** Columns padded to a common width. The first `leftAligned` are text, and the rest figures. */
export function aligned(rows: string[][], leftAligned = 1): string {
  const widths = rows[0].map((_, at) => rows.reduce((widest, row) => Math.max(widest, row[at].length), 0));
  const pad = (cell: string, at: number): string =>
    at < leftAligned ? cell.padEnd(widths[at]) : cell.padStart(widths[at]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
