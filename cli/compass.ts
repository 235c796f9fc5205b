#!/usr/bin/env node
import { runProgram } from '../node/terminal/exit.ts';
import { buildProgram } from './program.ts';

process.exitCode = await runProgram(process.argv.slice(2), buildProgram);
