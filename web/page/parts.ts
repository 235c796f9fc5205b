// What the build puts into the page beside its script.

interface Parts {
  /** The scripts of the two kinds of worker. */
  engine: string;
  thread: string;
  /** A simulated study, as CSV. */
  example: string;
  licences: string;
}

export const PARTS: Parts = JSON.parse(document.getElementById('parts')?.textContent ?? '');
