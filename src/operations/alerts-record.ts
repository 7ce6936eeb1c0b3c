export const ALERTS_KEY = 'alerts';

export interface Notice {
  id: string;
  at: number;
  event: 'held' | 'failed' | 'recovered';
  /** Absent when messages failed before they had a destination. */
  destination?: string;
  reason?: string;
  count?: number;
  /** One of the failed messages. */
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

/** What the owner has been told and has yet to be told. One record, so that both change together. */
export interface AlertsRecord {
  outbox: Notice[];
  held: string[];
  incidents: Incident[];
  /** The first notice waits until then: it is being posted, or backing off. */
  notBefore?: number;
  tries?: number;
  /** Why the last notice did not arrive. */
  problem?: string;
}
