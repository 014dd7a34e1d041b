import type {
  AttributeIds,
  DataChangeFilter,
  EventFieldList,
  EventFilter,
  MonitoredItemNotification,
} from 'node-opcua-client';
import type { Scope } from '../../common/scope.js';
import type { Namespaces } from '../namespaces.js';
import type { NodeId } from '../node-id.js';
import type { Session } from '../session.js';

export const PUBLISHING_INTERVAL_MS = 100;

/** The status of every item while the server or the subscription is gone. */
export const NO_COMMUNICATION = 'BadNoCommunication';

export type Notification = MonitoredItemNotification | EventFieldList;

export interface ItemParameters {
  attributeId: AttributeIds;
  samplingInterval: number;
  queueSize: number;
  filter: DataChangeFilter | EventFilter | null;
}

/** What to monitor, in terms that outlive a session. */
export interface ItemSource<Report> {
  id: NodeId;
  /** Throws NOT_FOUND where the server lacks a namespace. */
  parameters(namespaces: Namespaces): ItemParameters;
  decode(session: Session, scope: Scope, notifications: Notification[]): Promise<Report[]>;
}

export interface Item<Report = unknown> extends ItemSource<Report> {
  /** `lost` counts the notifications before these that could not be kept or decoded. */
  onReports(reports: Report[], lost: number): void;
  /** `Good` each time that the server takes the item, or else why it is not being monitored. */
  onStatus(status: string): void;
}
