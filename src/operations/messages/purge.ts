// Deleting messages, with all that the queue holds about them.
import type { Viewer } from '../../access/viewer.js';
import type { Config } from '../../config/config.js';
import { removeMessages } from '../../queue/change.js';
import { clearAbandoned } from '../../queue/files.js';
import type { Stored } from '../../queue/message.js';
import type { Compaction, SharedRecord, Store } from '../../queue/store.js';
import { noteArrivals } from '../../records/kinds/quiet.js';
import { isReply } from '../../records/kinds/reply.js';
import { recordsOf } from '../../records/records.js';
import { forgetRemembered, isWorthRemembering, rememberSpam } from '../../spam/remembered.js';
import { inBatches } from '../../support/async/batches.js';
import { HookpostError, messageOf } from '../../support/errors.js';
import { plural } from '../../support/text/text.js';
import { HOUR } from '../../support/units/duration.js';
import type { Done } from './effects.js';
import { editableAmong } from './find.js';
import { forgetLessons, forgetLessonsFrom } from './lessons.js';
import { matcherFor, type Selection, selected, uidIn } from './selection.js';

/** So many are deleted in one write. */
const STEP = 200;

export interface Deleted {
  count: number;
  /** False while another program's read keeps their text in the queue's files. */
  isErased: boolean;
}

export async function purgeMessages(
  config: Config,
  store: Store,
  selection: Selection,
  progress?: (count: number) => void,
): Promise<Deleted> {
  const { before, sender } = selection;
  const uid = uidIn(selection);
  const isSelected = matcherFor(config, selection);
  const records = recordsOf(store);
  const count = await removeInSteps(config, store, selected(config, store, selection), isSelected, {
    before: sender ? undefined : (batch) => rememberSpam(config, records, batch),
    progress,
  });
  if (sender) await forgetRemembered(records, sender);
  if (count || sender) await forgetLessons(config, store);
  // What follows also finds what messages have left that were deleted in another way.
  await store.forgetSenders(uid === undefined ? [] : [uid], sender === undefined ? before : undefined);
  await store.files.giveUpStrays();
  await clearAbandoned(store.files, Date.now());
  return compact(store, count, 'whole');
}

/** Deletes these messages, whatever their state, without keeping a server's requests waiting. */
export async function deleteMessages(
  config: Config,
  store: Store,
  viewer: Viewer,
  ids: readonly string[],
): Promise<Done[]> {
  const messages = await editableAmong(store, viewer, ids);
  const { isErased } = await deleteFound(config, store, messages, () => true, 'brief');
  return messages.map(({ id }) => ({ id, effect: isErased ? 'deleted' : 'deleted-not-erased' }));
}

/** For a bounded number of messages. It reads no more of the queue than they need. */
export async function deleteFound(
  config: Config,
  store: Store,
  messages: AsyncIterable<Stored> | Iterable<Stored>,
  isStillMeant: (message: Stored) => boolean,
  effort: Compaction,
): Promise<Deleted> {
  const forgotten: string[] = [];
  let hasFiles = false;
  async function before(batch: Stored[]): Promise<void> {
    forgotten.push(...batch.filter((message) => !isWorthRemembering(config, message)).map(({ id }) => id));
    hasFiles ||= batch.some(({ files }) => files);
    await rememberSpam(config, recordsOf(store), batch);
  }
  const count = await removeInSteps(config, store, messages, isStillMeant, { before });
  if (!count) return { count, isErased: true };
  await forgetLessonsFrom(store, forgotten);
  if (hasFiles) await clearAbandoned(store.files, Date.now());
  return compact(store, count, effort);
}

interface EachStep {
  before?(batch: Stored[]): Promise<void>;
  progress?(count: number): void;
}

async function removeInSteps(
  config: Config,
  store: Store,
  messages: AsyncIterable<Stored> | Iterable<Stored>,
  isStillMeant: (message: Stored) => boolean,
  { before, progress }: EachStep,
): Promise<number> {
  let count = 0;
  let quoting: ReplyText[] | undefined;
  for await (const batch of inBatches(messages, STEP)) {
    quoting ??= await lateReplies(store);
    await before?.(batch);
    await noteArrivals(config, recordsOf(store), batch);
    // A postman may have changed a message since it was read, and `retry` may have revived it.
    count += await removeMessages(store, batch, isStillMeant);
    await forgetQuotes(store, quoting, batch);
    await store.forgetSenders(new Set(batch.flatMap(({ uid }) => uid ?? [])));
    progress?.(count);
  }
  return count;
}

async function compact(store: Store, count: number, effort: Compaction): Promise<Deleted> {
  try {
    return { count, isErased: await store.compact(effort) };
  } catch (error) {
    const problem = `${plural(count, 'message')} deleted, but their text is still in the queue's files. ${messageOf(error)}`;
    throw new HookpostError('QUEUE_UNAVAILABLE', `${problem} Then purge again.`, { cause: error });
  }
}

interface ReplyText {
  record: SharedRecord;
  text: string;
}

/** Answers to Slack that have yet to be posted. One may quote a message, beside its id. */
async function lateReplies({ shared }: Store): Promise<ReplyText[]> {
  const records = await shared.due(Date.now() + HOUR, 500);
  return records.filter(isReply).map((record) => ({ record, text: JSON.stringify(record.value) }));
}

async function forgetQuotes({ shared }: Store, replies: ReplyText[], messages: Stored[]): Promise<void> {
  for (const { record, text } of replies)
    if (messages.some(({ id }) => text.includes(id))) await shared.remove(record);
}
