import type { ZodType } from 'zod';
import { HookpostError } from '../support/errors.js';
import type { Carrier } from './carrier.js';
import type { Extensions } from './custom/index.js';

/** A destination's checked settings. Its kind may add further keys. */
export interface Destination {
  name: string;
  /** A built-in kind, `handler` or `custom:NAME`. */
  kind: string;
  url?: string;
  secret?: string;
  /** The variables that its settings name and the environment lacks. */
  unset: string[];
  /** The URL comes from `hookpost connect`. */
  install: boolean;
  /** Posts a second; 0 for no limit. */
  rate: number;
  digest: boolean;
  buttons: boolean;
}

/** All that Hookpost knows of one kind of destination. */
export interface Kind<Own extends Destination = Destination> {
  /** The keys that it takes in the settings, besides `kind`, `rate` and `digest`. */
  settings(): Record<string, ZodType>;
  /** The keys that delivering needs and other commands do not, so that a variable in one may be unset. */
  needs: readonly string[];
  /** The default `rate`, inside the service's own limit. */
  rate: number;
  /** Names what is wrong with settings that are each well formed. */
  checkSettings(destination: Own, complain: Complain): void;
  /** Throws `INVALID_SETTINGS` for a destination that nothing could be delivered to. */
  carrier(destination: Own, extensions: Extensions): Carrier;
  /** The hosts that are the service's own. */
  hosts?: RegExp;
  /** What `doctor` finds wrong with the URL. */
  checkUrl?(url: URL): Finding | undefined;
}

export type Complain = (key: string, problem: string) => void;

export interface Finding {
  result: 'warn' | 'FAIL';
  finding: string;
  fix: string;
}

export function undeliverable({ name }: Destination, problem: string): HookpostError {
  return new HookpostError('INVALID_SETTINGS', `Destination "${name}" ${problem}`);
}
