import type { Field } from './fields.js';
import type { Words } from './forms/words.js';

export const FINISHED_STATES = ['delivered', 'failed', 'spam'] as const;
export type FinishedState = (typeof FINISHED_STATES)[number];

/** How long a message in each state is kept. Where that is absent, it is for ever. */
export type Keep = Partial<Record<FinishedState, number>>;

export interface MessageType {
  name: string;
  title: string;
  /** A template, which takes the place of the title and of all that a headline adds to it. */
  subject?: string;
  /** Names of destinations, for a message that no route takes. */
  to: string[];
  routes: Route[];
  senders: 'anyone' | 'signed-in' | 'server';
  /** Refuse undeclared fields instead of keeping them in `extra`. */
  strict: boolean;
  /** The payload is a finished Slack body. */
  raw: boolean;
  fields: Field[];
  /** Further inputs that only a bot fills in. */
  honeypot: string[];
  /** Further inputs that are stored, but not shown to readers. */
  hide: string[];
  /** Visitors' browsers must show proof of work. */
  proof: boolean;
  /** Visitors must pass the relay's captcha. */
  captcha: boolean;
  /** Firestore's rules are closed to it, and the script sends it to the relay. */
  relayOnly: boolean;
  /** The sites whose pages may post it, in place of `relay.origins`. */
  origins?: string[];
  /** Where a plain form goes when it names no page. */
  next?: string;
  words: Words;
  keep: Keep;
  /** So long without a real message raises an alert. */
  quietAfter?: number;
  /** The secret in the path of `/hook/:type/:token`. */
  token?: string;
  /** Opens `/in/:type`. */
  source?: Source;
}

export const WAYS_TO_VERIFY = ['github', 'stripe', 'shopify', 'standard', 'hmac', 'token'] as const;

/** The service that sends a type's events, and how it signs them. */
export interface Source {
  verify: (typeof WAYS_TO_VERIFY)[number];
  /** Any one will do. */
  secrets: string[];
  /** The variables that `secret` needs, and that are not set. */
  unset: string[];
  /** The kinds that are wanted. Absent for all. */
  events?: string[];
  /** These are for `hmac` and `token`. */
  header?: string;
  encoding?: 'hex' | 'base64';
  idHeader?: string;
  kindHeader?: string;
}

export interface Route {
  /** Its number and its conditions, in words. */
  name: string;
  when: Condition[];
  to: string[];
}

/** What a route asks of one field. */
export interface Condition {
  field: string;
  is?: (string | number | boolean)[];
  /** A number, or a day. */
  min?: number | string;
  max?: number | string;
  contains?: string[];
  endsWith?: string[];
  filled?: boolean;
}

/** A value that came with a message although its type declares no such field. */
export interface Extra {
  name: string;
  value: string;
}
