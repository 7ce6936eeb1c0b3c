// Sends a message once, however many tries that takes.
import { type Entry, isAbsent } from '../../messages/values.js';
import { withoutToken, withRelayTypes } from './captcha.js';
import type { Client } from './client.js';
import { type SendError, throwIfAny } from './error.js';
import { takeFiles, type Upload } from './files.js';
import { toFirestore } from './firestore/to-firestore.js';
import { newId } from './id.js';
import type { ClientOptions } from './options.js';
import { takePreparedId, withoutProof, withProofs } from './proof/sending.js';
import { toRelay } from './to-relay.js';

/** One try. Resolves to the id under which the message is stored. */
export type Deliver = (type: string, entries: Entry[], key: string, upload?: Upload) => Promise<string>;

/** Waits before sending again when the reply was lost or the server had a fault. */
const RETRIES = [300, 1200];

export function createSender(options: ClientOptions): Client['send'] {
  const usual: Deliver = options.projectId && !options.endpoint ? toFirestore(options) : toRelay(options);
  const deliver = withProofs(options, withRelayTypes(options, usual));
  const unconfirmed = new Map<string, { key: string; sending?: Promise<{ id: string }> }>();

  async function persist(type: string, entries: Entry[], key: string, upload?: Upload): Promise<string> {
    const waits = [...RETRIES];
    for (;;) {
      try {
        return await deliver(type, entries, key, upload);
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

  return async (type, fields, sendOptions) => {
    const given = fields instanceof FormData ? [...fields] : Object.entries(fields);
    const [rest, upload] = takeFiles(options, type, given, sendOptions);
    const entries = withoutProof(sendable(rest));
    const content = JSON.stringify([type, withoutToken(entries, options, type), upload?.facts]);
    const message = unconfirmed.get(content) ?? { key: takePreparedId(type) ?? newId() };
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
