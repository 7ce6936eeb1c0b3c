// The record in which postmen note that they run, and with what settings.
import { changeShared } from '../queue/change.js';
import type { SharedStore } from '../queue/store.js';

export const HEARTBEAT_KEY = 'postman';

export interface Heartbeat {
  /** When a postman last noted a pass. */
  at?: number;
  /** By `routeKey`. */
  routes?: Record<string, RouteSeen>;
  /** By plan, when every pending message was last read. */
  sweptAt?: Record<string, number>;
  setAside?: SetAside[];
}

/** That a postman sends a type to a destination. */
export interface RouteSeen {
  /** When one last said so, or else when a message was first found waiting for one. */
  at: number;
  /** How often that postman says so. */
  every: number;
  target?: string;
}

/** A message that postmen pass over, because they cannot write it or must not. */
export interface SetAside {
  id: string;
  reason: string;
  since: number;
  retryAt: number;
}

export function routeKey(type: string, destination: string): string {
  return `${type}>${destination}`;
}

/** When a route will have gone unnoted for `span`. One note that is merely late never counts. */
export function silentAt({ at, every }: RouteSeen, span: number): number {
  return at + Math.max(span, 2 * every);
}

/** The latest note of the type's way to a destination or, without one, to any. */
export function lastSeen(
  { routes = {} }: Heartbeat,
  type: string,
  destination?: string,
): RouteSeen | undefined {
  if (destination !== undefined) return routes[routeKey(type, destination)];
  const ofType = Object.entries(routes).filter(([key]) => key.startsWith(routeKey(type, '')));
  return ofType.map(([, seen]) => seen).sort((a, b) => b.at - a.at)[0];
}

export async function readHeartbeat(shared: SharedStore): Promise<Heartbeat> {
  return (await shared.get<Heartbeat>(HEARTBEAT_KEY))?.value ?? {};
}

export async function lastRun(shared: SharedStore): Promise<number | undefined> {
  return (await readHeartbeat(shared)).at;
}

/** Has every postman read all pending messages again, since some came in by another way than the usual. */
export async function askForSweep(shared: SharedStore): Promise<void> {
  await changeShared<Heartbeat>(shared, HEARTBEAT_KEY, (record) =>
    record?.sweptAt ? { value: { ...record, sweptAt: undefined } } : undefined,
  );
}
