import type { Config } from '../config/config.js';
import { isNewer, type Stored, stateOf } from '../queue/message.js';
import type { Store } from '../queue/store.js';
import { inBatches } from '../support/batches.js';
import { isRecord } from '../support/json.js';

export interface Selection {
  /** Finished messages written before this time. */
  before?: number;
  /** A Firebase user id or an email address. Alone, it takes pending messages too. */
  sender?: string;
}

/** Counts the selected messages and, unless `dryRun`, deletes them. */
export async function purgeMessages(
  config: Config,
  store: Store,
  selection: Selection,
  { dryRun, progress }: { dryRun: boolean; progress?: (count: number) => void },
): Promise<number> {
  const uids = new Set<string>();
  let count = 0;
  for await (const batch of inBatches(select(config, store, selection), 200)) {
    // A message that `retry` revived since it was read has a new version, and is left.
    count += dryRun ? batch.length : await store.remove(batch);
    for (const { uid } of batch) if (uid && selection.before === undefined) uids.add(uid);
    progress?.(count);
  }
  if (!dryRun) for (const uid of uids) await store.forgetSender(uid);
  return count;
}

async function* select(config: Config, store: Store, { before, sender }: Selection): AsyncIterable<Stored> {
  const address = sender?.includes('@') ? sender.trim().toLowerCase() : undefined;
  const candidates =
    sender === undefined ? store.list({ until: before }) : store.all(address ? undefined : sender);
  for await (const message of candidates) {
    if (
      before !== undefined &&
      (message.createdAt >= before || stateOf(message) === 'pending' || isNewer(message))
    )
      continue;
    if (!address || addressesOf(config, message).includes(address)) yield message;
  }
}

/** The addresses that a sender gave as their own. One that is only mentioned in a text is not among them. */
function addressesOf(config: Config, { type, payload, extra = [] }: Stored): string[] {
  const emailFields = config.types.get(type)?.fields.filter(({ kind }) => kind === 'email') ?? [];
  const entries = [
    ...Object.entries(isRecord(payload) ? payload : {}),
    ...extra.map(({ name, value }) => [name, value] as const),
  ];
  return entries
    .filter(([name]) => /^(email|_replyto)$/i.test(name) || emailFields.some((field) => field.name === name))
    .map(([, value]) => String(value).trim().toLowerCase());
}
