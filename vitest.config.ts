import { join } from 'node:path';
import { defineConfig, type Plugin } from 'vitest/config';

const SLOW = 'test/**/*.slow.test.ts';

/** Local fits run their chains on the test's own thread. A spawned command and the cloud rehearsal use real threads. */
const inlineChains: Plugin = {
  name: 'inline-chains',
  enforce: 'pre',
  resolveId: (name, importer) =>
    name === 'tinypool' && importer?.startsWith(join(import.meta.dirname, 'node/'))
      ? join(import.meta.dirname, 'test/support/inline-pool.ts')
      : null,
};

const common = {
  setupFiles: ['test/support/setup.ts'],
  // Test files share their modules, so each is loaded once. Use `vi.spyOn` and restore it: `vi.mock` would leak.
  isolate: false,
  // These limits stop a hung test. They do not measure speed.
  testTimeout: 240_000,
  hookTimeout: 240_000,
};

export default defineConfig({
  test: {
    // Biome's rule against focused tests is off, as it takes the library's `fit` for one.
    allowOnly: false,
    maxWorkers: 2,
    projects: [
      { plugins: [inlineChains], test: { ...common, name: 'quick', include: ['test/**/*.test.ts'], exclude: [SLOW] } },
      {
        plugins: [inlineChains],
        test: { ...common, name: 'slow', include: [SLOW], globalSetup: ['test/support/synthesise.ts'] },
      },
    ],
  },
});
