// Hashes that stand for a destination in what is stored, so that no URL has to be.
import { fingerprint } from '../support/hash.js';
import { isBuiltIn, kindOf } from './index.js';
import type { Destination } from './kind.js';

/** What the queue knows of a destination that gets its URL from Add to Slack. */
export interface Installed {
  install?: { url: string };
}

export function urlOf(destination: Destination, { install }: Installed): string | undefined {
  return destination.install ? install?.url : destination.url;
}

/** Stands for the URL, and for whatever else the service may turn posts away for. Without one, the name does. */
export function identityOf(destination: Destination, installed: Installed): string {
  const further = kindOf(destination).identity?.(destination) ?? '';
  return fingerprint((urlOf(destination, installed) ?? destination.name) + further);
}

/** Stands for where a destination's posts arrive. Nobody can tell that of a handler or a custom kind. */
export function targetOf(destination: Destination, installed: Installed = {}): string | undefined {
  const url = urlOf(destination, installed);
  if (url === undefined || !isBuiltIn(destination)) return undefined;
  const recipients = kindOf(destination).recipients?.(destination);
  return fingerprint(`${destination.kind} ${url}${recipients ? ` ${recipients}` : ''}`).slice(0, 16);
}

/** Destinations with the same key share one rate. */
export function pacingKeyOf(destination: Destination, installed: Installed): string {
  const own = kindOf(destination).pacingKey?.(destination);
  return fingerprint(own ?? urlOf(destination, installed) ?? destination.name);
}
