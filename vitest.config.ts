import { defineConfig } from 'vitest/config';

const CLOUD = ['test/{aws,functions,infra}/*.test.ts', 'test/cli/cloud.test.ts'];

const common = {
  setupFiles: ['test/support/setup.ts'],
  // Limits for a hung test, not measures of speed.
  testTimeout: 240_000,
  hookTimeout: 240_000,
};

export default defineConfig({
  test: {
    // Biome's rule against focused tests is off, as it takes the library's `fit` for one.
    allowOnly: false,
    maxWorkers: 2,
    projects: [
      { test: { ...common, name: 'local', include: ['test/**/*.test.ts'], exclude: CLOUD } },
      {
        test: {
          ...common,
          name: 'cloud',
          include: CLOUD,
          globalSetup: ['test/support/synthesise.ts'],
        },
      },
    ],
  },
});
