// Every built-in kind. The settings, `doctor`, `status` and the preview follow from this table.
import type { Carrier } from './carrier.js';
import { custom, type Extensions } from './custom/index.js';
import { discord } from './discord/index.js';
import { type Destination, type Kind, undeliverable } from './kind.js';
import { slack } from './slack/index.js';
import { webhook } from './webhook/index.js';

export const KINDS: ReadonlyMap<string, Kind> = new Map(
  Object.entries({
    slack,
    discord,
    webhook,
  }),
);

export function isBuiltIn({ kind }: Pick<Destination, 'kind'>): boolean {
  return KINDS.has(kind);
}

export function kindOf({ kind }: Pick<Destination, 'kind'>): Kind {
  return KINDS.get(kind) ?? custom;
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
  return kindOf(destination).carrier(destination, extensions);
}
