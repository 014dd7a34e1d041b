#!/usr/bin/env node
import { CommanderError } from 'commander';
import { GatewayError } from '../common/errors.js';
import { createProgram } from './program.js';

/** 1 is for a command that ran and found something wrong, as an audit does. */
const COULD_NOT_RUN = 2;

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : COULD_NOT_RUN);
  console.error(error instanceof GatewayError ? `uagate: ${error.message}` : error);
  process.exit(COULD_NOT_RUN);
}
