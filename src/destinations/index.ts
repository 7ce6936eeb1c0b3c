import type { Carrier } from './carrier.js';
import { custom, type Extensions } from './custom/index.js';
import { type Destination, type Kind, undeliverable } from './kind.js';
import * as kinds from './kinds.js';

export const KINDS: ReadonlyMap<string, Kind> = new Map(Object.entries(kinds));

export function isBuiltIn({ kind }: Pick<Destination, 'kind'>): boolean {
  return KINDS.has(kind);
}

export function kindOf({ kind, treatedAs = kind }: Pick<Destination, 'kind' | 'treatedAs'>): Kind {
  return KINDS.get(treatedAs) ?? custom;
}

/** The kind that a `kind: slack` destination plainly is, going by its URL. */
export function imitatorOf({ kind, url }: Pick<Destination, 'kind' | 'url'>): string | undefined {
  if (kind !== 'slack' || url === undefined) return undefined;
  const { pathname } = new URL(url);
  return [...KINDS].find(([, { passesForSlack }]) => passesForSlack?.test(pathname))?.[0];
}

/** The kind whose service has this host. */
export function kindAt(hostname: string): string | undefined {
  return [...KINDS].find(([, { hosts }]) => hosts?.test(hostname))?.[0];
}

/** Throws `INVALID_SETTINGS` for a destination that nothing could be delivered to. */
export function carrierFor(destination: Destination, extensions: Extensions = {}): Carrier {
  const { unset } = destination;
  if (unset.length) {
    const problem = `needs ${unset.join(' and ')}, which is not set. Set it in the environment or in .env.`;
    throw undeliverable(destination, problem);
  }
  const carrier = kindOf(destination).carrier(destination, extensions);
  return destination.treatedAs ? { ...carrier, takesRaw: true } : carrier;
}
