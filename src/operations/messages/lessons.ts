// Keeps the learner's shared record in step with the stored messages and the remembered spam, from which all of it follows.
import type { Config } from '../../config/config.js';
import { isByVisitor } from '../../messages/cards/card.js';
import { judgementOf } from '../../queue/marks.js';
import { stateOf } from '../../queue/message.js';
import type { Store } from '../../queue/store.js';
import { FORGOTTEN, LEARNER } from '../../records/kinds/learner.js';
import { recordsOf } from '../../records/records.js';
import {
  type Example,
  exampleOf,
  keyFor,
  labelled,
  MOST_EXAMPLES,
  withExamples,
} from '../../spam/examples.js';
import { fit, type Knowledge } from '../../spam/fit.js';
import { rememberedExamples } from '../../spam/remembered.js';
import { decodeKnowledge, encodeKnowledge } from '../../spam/stored.js';
import { takingTurns } from '../../support/async/turns.js';
import { existingAmong } from './find.js';

/** Of the messages that one look at the queue reads, whether or not they teach anything. */
const MOST_READ = { judged: 1000, delivered: 2000 };

/** Of several that trained at once, all but one would have to start over. */
const trainInTurn = takingTurns(1);

interface Reading {
  /** The newest delivered message that has been read was written then. */
  readThrough: number;
  /** When delivered messages were last looked for. */
  lookedAt: number;
}

export interface Lessons extends Knowledge, Reading {}

interface Draft extends Reading {
  examples: readonly Example[];
}

/** From the record's value. Undefined if there is none, or it must be made anew. */
export function decodeLessons(stored: unknown): Lessons | undefined {
  const knowledge = decodeKnowledge(stored);
  const { readThrough, lookedAt } = Object(stored);
  return (
    knowledge && { ...knowledge, readThrough: Number(readThrough) || 0, lookedAt: Number(lookedAt) || 0 }
  );
}

/** Trains on a draft, and gives the record's value. */
export async function learn({ examples, readThrough, lookedAt }: Draft): Promise<unknown> {
  return { ...encodeKnowledge(await fit(examples)), readThrough, lookedAt };
}

/** Without what the record holds now. */
export async function draftAnew(config: Config, store: Store, now: number): Promise<Draft> {
  const judged: Example[] = [];
  for await (const message of store.find({ order: 'judged' })) {
    judged.push(await exampleOf(config, message));
    if (judged.length === MOST_READ.judged) break;
  }
  const examples = withExamples(await rememberedExamples(recordsOf(store)), judged);
  return fillUp(config, store, { examples, readThrough: 0, lookedAt: now }, now);
}

/** Until something is marked as spam, good messages are of no use, and none is read. */
async function fillUp(config: Config, store: Store, draft: Draft, now: number): Promise<Draft> {
  const wanted = MOST_EXAMPLES.good - labelled(draft.examples, 'good').length;
  if (!wanted || !labelled(draft.examples, 'spam').length) return draft;
  return withDelivered(config, store, draft, { wanted, now });
}

/** Adds the newest of the visitors' messages that were delivered since the last look. */
export async function withDelivered(
  config: Config,
  store: Store,
  { examples, readThrough }: Draft,
  { wanted, now, until }: { wanted: number; now: number; until?: number },
): Promise<Draft> {
  const since = Math.min(readThrough, now) + 1;
  const found: Example[] = [];
  let newest = since - 1;
  let read = 0;
  for await (const message of store.find({ order: 'newest', state: 'delivered', since, until })) {
    newest = Math.max(newest, message.createdAt);
    if (stateOf(message) === 'delivered' && isByVisitor(message))
      found.push(await exampleOf(config, message));
    if (found.length === wanted || ++read === MOST_READ.delivered) break;
  }
  return { examples: withExamples(examples, found), readThrough: newest, lookedAt: now };
}

/** Learns from what the owner has just said of these messages. If that fails, the next postman learns all anew. */
export async function learnFrom(config: Config, store: Store, ids: readonly string[]): Promise<void> {
  if (!ids.length) return;
  if (!config.spam.learn) return forgetLessons(config, store);
  await redraft(store, async (lessons) => {
    if (!lessons) return draftAnew(config, store, Date.now());
    // Read here, so that of two marks that race, the one that stands is learned.
    const messages = await existingAmong(store, ids);
    const judged: Example[] = [];
    for (const message of messages.filter(judgementOf)) judged.push(await exampleOf(config, message));
    const examples = withExamples(lessons.examples, judged);
    return fillUp(config, store, { ...lessons, examples }, Date.now());
  }).catch(() => forgetLessons(config, store));
}

export function relearn(config: Config, store: Store): Promise<Lessons | undefined> {
  return redraft(store, () => draftAnew(config, store, Date.now())).then(decodeLessons);
}

/** Resolves to what it has stored. */
async function redraft(store: Store, draft: (lessons: Lessons | undefined) => Promise<Draft>) {
  const records = recordsOf(store);
  await trainInTurn(() =>
    records.change(LEARNER, async (stored) => learn(await draft(decodeLessons(stored)))),
  );
  return records.lastKnown(LEARNER);
}

/** Empties the record, for a postman to make anew. */
export async function forgetLessons({ spam }: Config, store: Store): Promise<void> {
  await recordsOf(store).change(LEARNER, (stored) => (stored || spam.learn ? FORGOTTEN : undefined));
}

/** Takes out only what these messages have taught, since making it anew costs many reads. */
export async function forgetLessonsFrom(store: Store, ids: readonly string[]): Promise<void> {
  if (!ids.length) return;
  const keys = new Set(ids.map(keyFor));
  await recordsOf(store).change(LEARNER, (stored) => {
    const lessons = decodeLessons(stored);
    if (!lessons) return stored ? FORGOTTEN : undefined;
    const examples = lessons.examples.filter(({ key }) => !keys.has(key));
    // Writing it unchanged stops a postman that is about to save one of these messages as an example.
    return examples.length < lessons.examples.length ? learn({ ...lessons, examples }) : stored;
  });
}
