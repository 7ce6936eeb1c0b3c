import type { Cause } from './status/waits.js';

export const ALERTS_KEY = 'alerts';

export interface Notice {
  id: string;
  at: number;
  event: 'held' | 'failed' | 'recovered';
  /** Takes the place of `event`, which holds only what every release can word. */
  kind?: 'waiting' | 'dropped' | 'unverified' | 'space';
  cause?: Cause;
  /** Absent when messages failed before they had a destination. */
  destination?: string;
  reason?: string;
  count?: number;
  /** One of the messages. */
  messageId?: string;
}

/** Failures at one destination, or before any. */
export interface Incident {
  destination?: string;
  /** The owner has heard of it, and not yet of its end. */
  open: boolean;
  toldAt: number;
  /** Failures since then, which a later notice sums up. */
  untold: number;
  reason: string;
}

/** A wait that the owner has heard of. It ends when its message waits no more. */
export interface OpenWait {
  destination?: string;
  cause: Cause;
  messageId?: string;
}

/** What the owner has been told and has yet to be told. One record, so that both change together. */
export interface AlertsRecord {
  outbox: Notice[];
  held: string[];
  incidents: Incident[];
  waits: OpenWait[];
  /** By destination, when the owner was told of messages that were dropped. */
  dropped: Record<string, number>;
  /** The owner has heard that the space for files is nearly full. */
  space?: boolean;
  /** The first notice waits until then: it is being posted, or backing off. */
  notBefore?: number;
  /** When the first notice was last taken. */
  triedAt?: number;
  tries?: number;
  /** Why the last notice did not arrive. */
  problem?: string;
}

export function wholeRecord(stored: Partial<AlertsRecord> = {}): AlertsRecord {
  return { outbox: [], held: [], incidents: [], waits: [], dropped: {}, ...stored };
}
