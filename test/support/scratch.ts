// Temporary folders, which last until the end of the test file that made them.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const made = [];

export function scratchFolder() {
  made.push(mkdtempSync(join(tmpdir(), 'compass-test-')));
  return made.at(-1);
}

export function removeScratchFolders() {
  for (const path of made.splice(0)) rmSync(path, { recursive: true, force: true });
}
