import type { FieldRule } from '../../messages/fields.js';
import type { Words } from '../../messages/forms/words.js';

type TokenSource = () => string | null | undefined | Promise<string | null | undefined>;

export interface ClientOptions {
  /** The URL of a Hookpost relay. Give this, or `projectId` and `apiKey`. */
  endpoint?: string;
  projectId?: string;
  /** The Firebase web API key, which is public. Never `HOOKPOST_API_KEY`. */
  apiKey?: string;
  /** Each as `HOST:PORT` or a URL. */
  emulators?: { firestore?: string; auth?: string };
  /** The ID token of the site's signed-in user. Without one, Firestore is written to anonymously. */
  getToken?: TokenSource;
  getAppCheckToken?: TokenSource;
  /** The rest repeat the settings, for Firestore. The script that `hookpost generate` writes has them built in. */
  databaseId?: string;
  collection?: string;
  sendersCollection?: string;
  /** `relay.throttle`, in milliseconds. */
  throttle?: number;
  /** Each type's fields. With them, form values are converted, and checked before they are sent. */
  types?: Record<string, (FieldRule & { label?: string })[]>;
  /** @internal */
  typeSettings?: Record<string, TypeSettings>;
}

export interface SendOptions {
  /** Hears how much of a message with files has been sent, from 0 to 1. */
  onProgress?: (share: number) => void;
}

export const DEFAULT_DATABASE_ID = '(default)';
export const DEFAULT_COLLECTION = 'messages';
export const DEFAULT_SENDERS_COLLECTION = 'senders';
export const DEFAULT_THROTTLE = 10_000;

export interface TypeSettings {
  /** For a strict type, the undeclared inputs that it takes: each a pattern for the name, and one for the value. */
  only?: string[][];
  words?: Words;
  proof?: boolean;
  /** The global of its captcha's widget. */
  captcha?: string;
  /** Where it goes in place of Firestore, whose rules are closed to it. */
  endpoint?: string;
  /** For the console: why the rules are likely to have refused it. */
  hint?: string;
}
