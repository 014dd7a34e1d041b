import { format, stripVTControlCharacters } from 'node:util';
import { setDebugLogger, setErrorLogger, setWarningLogger } from 'node-opcua-debug';
import type { Logger } from '../common/logger.js';

/** node-opcua prints to the console, and has one set of loggers for the whole process. */
export function sendLibraryOutputTo(log: Logger): void {
  const at =
    (level: keyof Logger) =>
    (caller?: unknown, ...parts: unknown[]): void => {
      log[level](stripVTControlCharacters(format(...parts)).trim());
    };
  setDebugLogger(at('debug'));
  setWarningLogger(at('warn'));
  setErrorLogger(at('error'));
}
