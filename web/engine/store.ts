// Where a run in a tab keeps its files.
import { type Content, MemoryStore, partsOf, type Store } from '../../shared/base/store.ts';
import type { Run } from '../../shared/pipeline/messages.ts';

export const TAB_RUN: Run = { work: 'work/', out: '' };

export const blobOf = (parts: Iterable<Uint8Array>): Blob => new Blob([...parts] as Uint8Array<ArrayBuffer>[]);

/** Working files stay in memory. Results are blobs, which a browser may move to disk when a job has many fits. */
export class TabStore implements Store {
  readonly results = new Map<string, Blob>();
  private readonly work = new MemoryStore();

  async get(key: string): Promise<Uint8Array | undefined> {
    const blob = this.results.get(key);
    return blob ? new Uint8Array(await blob.arrayBuffer()) : this.work.get(key);
  }

  async put(key: string, content: Content): Promise<void> {
    if (key.startsWith(TAB_RUN.work)) await this.work.put(key, content);
    else this.results.set(key, blobOf(partsOf(content)));
  }

  async list(prefix: string): Promise<string[]> {
    return [...this.results.keys(), ...this.work.values.keys()].filter((key) => key.startsWith(prefix)).sort();
  }

  describe(key: string): string {
    return key;
  }

  async removeWork(prefix: string): Promise<void> {
    for (const key of await this.work.list(prefix)) this.work.values.delete(key);
  }
}
