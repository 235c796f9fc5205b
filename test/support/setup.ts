// Runs before each test file.
import '../../node/platform.ts';
import fc from 'fast-check';
import { afterAll } from 'vitest';
import { removeScratchFolders } from './scratch.ts';

fc.configureGlobal({ seed: 2015, numRuns: 60 });
afterAll(removeScratchFolders);
