import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

const SLOW = 'test/**/*.slow.test.ts';

const common = {
  setupFiles: ['test/support/setup.ts'],
  // Test files share their modules, so each is loaded once. Use `vi.spyOn` and restore it: `vi.mock` would leak.
  isolate: false,
  // Chains run on the test's own thread. A spawned command still uses real worker threads.
  alias: { tinypool: join(import.meta.dirname, 'test/support/inline-pool.ts') },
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
      { test: { ...common, name: 'quick', include: ['test/**/*.test.ts'], exclude: [SLOW] } },
      { test: { ...common, name: 'slow', include: [SLOW], globalSetup: ['test/support/synthesise.ts'] } },
    ],
  },
});
