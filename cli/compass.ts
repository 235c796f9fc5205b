#!/usr/bin/env node
import { runProgram } from '../node/terminal/exit.ts';
import { buildProgram } from './program.ts';

// A package's use of an ageing part of Node is not the user's to act on. Under --no-deprecation this is read-only.
Reflect.set(process, 'noDeprecation', true);
process.exitCode = await runProgram(process.argv.slice(2), buildProgram);
