import { type Entry, isAbsent } from '../../messages/values.js';
import { relayFor, withoutToken } from './captcha.js';
import { type SendError, throwIfAny } from './error.js';
import { takeFiles, type Upload } from './files.js';
import type { ClientOptions, SendOptions } from './options.js';
import { toFirestore } from './to-firestore.js';
import { toRelay } from './to-relay.js';

export interface Client {
  /**
   * Resolves once the message is stored, and otherwise rejects with a `SendError`. Until then the same type
   * and fields are the same message, however often they are sent.
   */
  send(
    type: string,
    fields: Record<string, unknown> | FormData,
    options?: SendOptions,
  ): Promise<{ id: string }>;
}

/** Waits before sending again when the reply was lost or the server had a fault. */
const RETRIES = [300, 1200];

export function createClient(options: ClientOptions): Client {
  const deliver: ReturnType<typeof toRelay> =
    options.projectId && !options.endpoint ? toFirestore(options) : toRelay(options);
  const unconfirmed = new Map<string, { key: string; sending?: Promise<{ id: string }> }>();

  async function persist(type: string, entries: Entry[], key: string, upload?: Upload): Promise<string> {
    const waits = [...RETRIES];
    for (;;) {
      try {
        return await (relayFor(options, type) ?? deliver)(type, entries, key, upload);
      } catch (error) {
        const { code, errors } = error as SendError;
        const wait = waits.shift();
        if (!/OFFLINE|UNAVAILABLE/.test(code)) throw error;
        if (!wait) {
          // What may have been the cause of one failure is taken for that of three.
          throwIfAny(errors);
          throw error;
        }
        await new Promise((resolve) => setTimeout(resolve, wait));
      }
    }
  }

  return {
    async send(type, fields, sendOptions) {
      const given = fields instanceof FormData ? [...fields] : Object.entries(fields);
      const [rest, upload] = takeFiles(options, type, given, sendOptions);
      const entries = sendable(rest);
      const content = JSON.stringify([type, withoutToken(entries, options, type), upload?.facts]);
      const message = unconfirmed.get(content) ?? { key: newId() };
      unconfirmed.set(content, message);
      message.sending ??= persist(type, entries, message.key, upload)
        .then((id) => {
          unconfirmed.delete(content);
          return { id };
        })
        .finally(() => {
          message.sending = undefined;
        });
      return message.sending;
    },
  };
}

/** Drops what is absent and empty file inputs. A script that is built without `takeFiles` refuses files here. */
function sendable(entries: Entry[]): Entry[] {
  const errors = entries
    .filter(([, value]) => value instanceof Blob && value.size)
    .map(([field]) => ({ field, code: 'NO_FILE_UPLOADS', message: 'cannot take a file' }));
  throwIfAny(errors);
  return entries.filter(([, value]) => !isAbsent(value) && !(value instanceof Blob));
}

function newId(): string {
  return [...crypto.getRandomValues(new Uint8Array(20))].map((byte) => (byte % 36).toString(36)).join('');
}
