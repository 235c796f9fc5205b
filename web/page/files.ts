// Files on their way into and out of the page.
import type { Dropped } from '../messages.ts';

/** Hidden files, and the lock files that Excel leaves beside an open workbook. */
const INCIDENTAL = /(^|\/)(\.|~\$)/;

const wanted = (files: Dropped[]): Dropped[] => files.filter(({ path }) => !INCIDENTAL.test(path));

export const pickedFiles = (files: Iterable<File>): Dropped[] =>
  wanted([...files].map((blob) => ({ path: blob.webkitRelativePath || blob.name, blob })));

async function filesUnder(entry: FileSystemEntry): Promise<Dropped[]> {
  if (entry.isFile) {
    const blob = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ path: entry.fullPath.slice(1), blob }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: Dropped[] = [];
  // A folder's entries come in batches, and an empty batch ends them.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return found;
    found.push(...(await Promise.all(batch.map(filesUnder))).flat());
  }
}

/** This must be called during the drop event, after which a browser empties the list. */
export async function droppedFiles({ items, files }: DataTransfer): Promise<Dropped[]> {
  const entries = [...items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some(({ isDirectory }) => isDirectory)) return pickedFiles(files);
  try {
    return wanted((await Promise.all(entries.map(filesUnder))).flat());
  } catch {
    throw new Error('This browser would not list the dropped folder. Use “Choose a folder” instead.');
  }
}

export function download(blob: Blob, name: string): void {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
