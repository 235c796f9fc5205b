// Stands in for tinypool. New threads would have to load and optimise the sampler again for every small fit.
import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';

export default class InlinePool {
  constructor({ filename }) {
    // Node loads the built worker itself, because the sampler is much slower once vitest has rewritten its imports.
    this.exports = createRequire(import.meta.url)(filename);
  }

  /** The task and its answer are copied, as they are between threads. */
  async run(task, { name = 'default' } = {}) {
    // Rehearsing only saves time on a thread of its own.
    if (name === 'rehearse') return;
    const copy = structuredClone(task);
    await setImmediate();
    return structuredClone(await this.exports[name](copy));
  }

  async destroy() {}
}
