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

/** Only Chromium has handles. It needs them, because it will not list a folder's entries for a page from file://. */
type ItemWithHandle = DataTransferItem & { getAsFileSystemHandle?(): Promise<FileSystemHandle | null> };

async function filesOfHandle(handle: FileSystemHandle, folder = ''): Promise<Dropped[]> {
  const path = folder + handle.name;
  if (handle instanceof FileSystemFileHandle) return [{ path, blob: await handle.getFile() }];
  const found: Dropped[] = [];
  for await (const child of (handle as unknown as { values(): AsyncIterable<FileSystemHandle> }).values())
    found.push(...(await filesOfHandle(child, `${path}/`)));
  return found;
}

async function filesOfItem(item: ItemWithHandle): Promise<Dropped[]> {
  const entry = item.webkitGetAsEntry();
  const handle = await item.getAsFileSystemHandle?.();
  if (handle) return filesOfHandle(handle);
  return entry ? filesUnder(entry) : [];
}

/** This must be called during the drop event, after which a browser empties the list. */
export async function droppedFiles({ items, files }: DataTransfer): Promise<Dropped[]> {
  if (![...items].some((item) => item.webkitGetAsEntry()?.isDirectory)) return pickedFiles(files);
  try {
    return wanted((await Promise.all([...items].map(filesOfItem))).flat());
  } catch {
    throw new Error('This browser would not list the dropped folder. Use “Choose a folder” instead.');
  }
}

export function download(blob: Blob, name: string): void {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
