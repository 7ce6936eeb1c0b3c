import type { Field } from './fields.js';

export interface MessageType {
  name: string;
  title: string;
  /** Names of destinations. */
  to: string[];
  senders: 'anyone' | 'signed-in' | 'server';
  /** Refuse undeclared fields instead of keeping them in `extra`. */
  strict: boolean;
  /** The payload is a finished Slack body. */
  raw: boolean;
  fields: Field[];
}

/** A value that came with a message although its type declares no such field. */
export interface Extra {
  name: string;
  value: string;
}
