import type { Destination } from '../config/config.js';
import { isBuiltIn, kindOf } from '../destinations/index.js';
import { fingerprint } from '../support/hash.js';
import { changeShared } from './change.js';
import type { SharedStore } from './store.js';

/** What all workers know about a destination. */
export interface DestinationState {
  paused?: { at: number; by?: string };
  /** From `hookpost connect`. The URL is a secret. */
  install?: { url: string; team: string; channel: string; at: number };
  trouble?: Trouble;
  /** When the last pause or hold ended. Time spent waiting for it counts against no message. */
  reopenedAt?: number;
  /** A message failed here, and none has been accepted since. */
  failing?: boolean;
  /** How many holds have ended with an accepted post. */
  holdsEnded?: number;
  /** The messages that got their first strike since the last accepted post. */
  struck?: string[];
}

export interface Trouble {
  /** The fingerprint of the URL that had the trouble. It does not apply to any other. */
  url: string;
  /** The destination is at fault, and its messages never expire. */
  held: boolean;
  since: number;
  reason: string;
  /** Posts in a row that went wrong. */
  failures: number;
  /** A message from each of the first few of those posts. */
  ids: string[];
  /** Nothing is posted before this time. */
  probeAt?: number;
  /** When `probeAt` was chosen. */
  triedAt?: number;
}

/** What all workers know about one pacing key, which is usually a URL. */
export interface Pace {
  /** The earliest start of the next post. */
  nextAt: number;
  /** Who took the last slot. */
  by?: string;
  /** The end of a `Retry-After`. */
  retryAt?: number;
  /** When that was asked for. */
  askedAt?: number;
  /** 429s in a row, and the end of the longer wait that they have earned. */
  limited?: number;
  backOffAt?: number;
}

export async function readDestination(shared: SharedStore, name: string): Promise<DestinationState> {
  return (await shared.get<DestinationState>(`destination:${name}`))?.value ?? {};
}

/** `edit` returns the fields to change, or undefined for none. Resolves to whether it wrote. */
export async function changeDestination(
  shared: SharedStore,
  name: string,
  edit: (state: DestinationState) => DestinationState | undefined,
): Promise<boolean> {
  const written = await changeShared<DestinationState>(shared, `destination:${name}`, (state = {}) => {
    const changes = edit(state);
    return changes && { value: { ...state, ...changes } };
  });
  return written !== undefined;
}

export function urlOf(destination: Destination, state: DestinationState): string | undefined {
  return destination.install ? state.install?.url : destination.url;
}

/** Stands for the URL, and for whatever else the service may turn posts away for. Without one, the name does. */
export function urlKey(destination: Destination, state: DestinationState): string {
  const further = kindOf(destination).identity?.(destination) ?? '';
  return fingerprint((urlOf(destination, state) ?? destination.name) + further);
}

/** Routing asks for these with every message. */
const fixedTargets = new WeakMap<Destination, string | undefined>();

/** Stands for where a destination's posts arrive. Nobody can tell that of a handler or a custom kind. */
export function targetOf(destination: Destination, state: DestinationState = {}): string | undefined {
  if (destination.install) return targetAt(state.install?.url, destination);
  if (!fixedTargets.has(destination)) fixedTargets.set(destination, targetAt(destination.url, destination));
  return fixedTargets.get(destination);
}

function targetAt(url: string | undefined, destination: Destination): string | undefined {
  if (url === undefined || !isBuiltIn(destination)) return undefined;
  const recipients = kindOf(destination).recipients?.(destination);
  return fingerprint(`${destination.kind} ${url}${recipients ? ` ${recipients}` : ''}`).slice(0, 16);
}

export function paceKey(destination: Destination, state: DestinationState): string {
  const own = kindOf(destination).pacingKey?.(destination);
  return `pace:${fingerprint(own ?? urlOf(destination, state) ?? destination.name)}`;
}

export function troubleOf(destination: Destination, state: DestinationState): Trouble | undefined {
  return state.trouble?.url === urlKey(destination, state) ? state.trouble : undefined;
}

/** The change that lets the next post go at once, whatever back-off the destination was in. */
export function reopened({ trouble }: DestinationState): DestinationState {
  return { reopenedAt: Date.now(), trouble: trouble && { ...trouble, probeAt: undefined } };
}
