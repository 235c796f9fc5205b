import { MemoryStore } from '../../shared/base/store.ts';

const REQUEST_MS = 25;
const KEYS_PER_PAGE = 1000;

/** Counts requests as S3 would, on a simulated clock. Requests that are made together take their time together. */
export class SlowStore extends MemoryStore {
  requests = 0;
  milliseconds = 0;
  tick;

  request() {
    this.requests++;
    this.tick ??= new Promise((resolve) => setImmediate(resolve)).then(() => {
      this.tick = undefined;
      this.milliseconds += REQUEST_MS;
    });
    return this.tick;
  }

  async get(key) {
    await this.request();
    return super.get(key);
  }

  async put(key, content) {
    await this.request();
    return super.put(key, content);
  }

  async list(prefix) {
    const keys = await super.list(prefix);
    for (let listed = 0; listed === 0 || listed < keys.length; listed += KEYS_PER_PAGE) await this.request();
    return keys;
  }

  async measure(work) {
    const { requests, milliseconds } = this;
    const answer = await work();
    return { answer, requests: this.requests - requests, seconds: (this.milliseconds - milliseconds) / 1000 };
  }
}
