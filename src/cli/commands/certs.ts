import type { Command } from 'commander';

export function addCertsCommand(program: Command): void {}
