import { type Config, typeNamed } from '../config/config.js';
import { describeErrors } from '../messages/schema.js';
import { readSubmission } from '../messages/submission.js';
import type { Entry } from '../messages/values.js';
import { admit, checkId, invalidMessage } from '../queue/queue.js';
import type { Store } from '../queue/store.js';

/** Stores a message from the owner's own command, reading its fields as the relay would. Gives its id. */
export async function sendMessage(
  config: Config,
  store: Store,
  type: string,
  entries: readonly Entry[],
  id?: string,
): Promise<string> {
  const { payload, extra, errors } = readSubmission(typeNamed(config, type), entries);
  if (errors.length) throw invalidMessage(type, describeErrors(errors));
  const content = { type, payload, extra, via: 'server' as const };
  return (await admit(store, content, { id: id === undefined ? id : checkId(id) })).id;
}
