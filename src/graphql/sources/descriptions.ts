import type { ReferenceDescription as Description } from '../../descriptions/read.js';

export type ReferenceDescription = Description;
