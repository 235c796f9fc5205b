// Runs before each test file.
import '../../node/platform.ts';
import fc from 'fast-check';
import { afterAll } from 'vitest';
import { removeScratchFolders } from './scratch.ts';

fc.configureGlobal({ seed: 2015, numRuns: 60 });
afterAll(removeScratchFolders);

// Tests talk only to loopback, and reading extra certificates would slow every process that they start.
delete process.env.NODE_EXTRA_CA_CERTS;
