// Whose key a program has shown. A key is checked against the settings alone, so a wrong one costs the queue nothing.
import { LRUCache } from 'lru-cache';
import type { Config } from '../config/config.js';
import { demandSet } from '../config/reading/variables.js';
import { keySetting, type Member } from '../config/sections/inbox.js';
import { fingerprint } from '../support/hash.js';
import { RateLimit } from '../support/server/rate-limit.js';
import { MINUTE } from '../support/units/duration.js';
import { asMember, type Viewer } from './viewer.js';

/** From one network, in a minute. */
const MOST_WRONG = 10;

export class Keys {
  readonly #members: Map<string | undefined, Member>;
  readonly #tries = new RateLimit(MOST_WRONG, MINUTE);
  /** A key that has worked from a network is no guess, so nobody who shares that network can lock its holder out. */
  readonly #proven = new LRUCache<string, true>({ max: 10_000 });

  constructor({ inbox }: Config) {
    const members = [...inbox.members.values()];
    for (const { name, unset } of members) demandSet(keySetting(name), unset);
    this.#members = new Map(members.map((member) => [member.keyHash, member]));
  }

  /** Gives neither for a wrong key. Past the limit, it does not say whether the key is right. */
  check(key: string, network: string): { viewer?: Viewer; waitMs?: number } {
    const hash = fingerprint(key);
    const pair = `${network} ${hash}`;
    const waitMs = this.#proven.get(pair) ? 0 : this.#tries.waitFor(network);
    if (waitMs) return { waitMs };
    const member = this.#members.get(hash);
    if (member) this.#proven.set(pair, true);
    else this.#tries.hit(network);
    return { viewer: member && asMember(member) };
  }
}
