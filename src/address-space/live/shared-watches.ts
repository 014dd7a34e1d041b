import type { ItemSet } from '../../opcua/subscriptions/item-set.js';
import type { Item } from '../../opcua/subscriptions/item.js';
import type { Feed } from './feed.js';

/** One monitored item, and the feeds that it serves. */
export interface Watch {
  readonly item: Item;
  readonly feeds: { readonly size: number; delete(feed: Feed): unknown };
  readonly isMonitored: boolean;
}

/** Clients that want the same thing share one watch, which goes when the last of them leaves. */
export class SharedWatches<Kind extends Watch> {
  readonly #items: ItemSet;
  readonly #byKey = new Map<string, Kind>();

  constructor(items: ItemSet) {
    this.#items = items;
  }

  get monitored(): number {
    let count = 0;
    for (const watch of this.#byKey.values()) if (watch.isMonitored) count += 1;
    return count;
  }

  /** The watch to admit the feed to, unless that has ended. It is taken off again when it does. */
  join(feed: Feed, key: string, create: () => Kind): Kind | undefined {
    if (feed.hasEnded) return undefined;
    const watch = this.#byKey.get(key) ?? this.#start(key, create());
    feed.onEnd(() => {
      watch.feeds.delete(feed);
      if (watch.feeds.size > 0) return;
      this.#byKey.delete(key);
      this.#items.remove(watch.item);
    });
    return watch;
  }

  #start(key: string, watch: Kind): Kind {
    this.#byKey.set(key, watch);
    this.#items.add(watch.item);
    return watch;
  }
}
