import type { AddressSpace } from '../address-space.js';

export class LiveData {
  readonly monitoredItems: number = 0;
  readonly dropped: number = 0;

  constructor(readonly space: AddressSpace) {}

  async close(): Promise<void> {}
}
