// Finds the messages that are new to a postman. Firestore cannot query for a missing field, and bills each read,
// so counts tell whether there are any, and only then are documents read. Some stay strangers for good, such as
// another plan's or a newer release's. A note of how many there were keeps them from being sought at every pass.
import {
  type CollectionReference,
  type Query,
  type QueryDocumentSnapshot,
  Timestamp,
} from 'firebase-admin/firestore';
import { DAY } from '../../support/units/duration.js';
import { changeShared } from '../change.js';
import type { Stored } from '../message.js';
import type { Route, SharedStore } from '../store.js';
import type { Connection } from './connection.js';
import { fromDocument } from './documents.js';
import { countPending } from './lookups.js';

/** Unread documents that are neither failed nor spam, nor routed by the plan in question. */
interface Strangers {
  all: number;
  /** Those of them that no plan has routed. */
  unrouted: number;
}

interface Note extends Strangers {
  /** Every document that was created up to this time has been handed over. */
  through: number;
}

/** Counts of one instant. */
interface Census {
  at: Timestamp;
  unread: number;
  pending: number;
  strangers: number;
}

const NO_NOTE: Note = { all: 0, unrouted: 0, through: 0 };
const NOTE_LASTS = 7 * DAY;
/** Reading this many documents costs no more than finding out whether to. */
const FEW = 5;

export class Survey {
  readonly #connection: Connection;
  readonly #messages: CollectionReference;
  readonly #unread: Query;
  readonly #tracked: Query;
  readonly #shared: SharedStore;

  constructor(connection: Connection, messages: CollectionReference, shared: SharedStore) {
    this.#connection = connection;
    this.#messages = messages;
    this.#unread = messages.where('read', '==', false);
    this.#tracked = this.#unread.where('hookpost.state', '==', 'pending');
    this.#shared = shared;
  }

  /** Resolves to how many are pending. It takes one read when nothing is unread, and two when nothing is pending. */
  async run(plan: string, route: Route): Promise<number> {
    const census = await this.#count(plan);
    const { unread, pending, strangers, at } = census;
    if (!strangers && pending <= FEW) return pending;
    if (unread <= FEW) {
      await this.#handAllUnread(new Handover(plan, route));
      return pending;
    }

    const key = `survey:${plan}`;
    const note = { ...NO_NOTE, ...(await this.#shared.get<Note>(key))?.value };
    const handed = new Handover(plan, route);
    const left = strangers ? await this.#seek(census, note, handed) : NO_NOTE;
    if (left.all !== note.all || left.unrouted !== note.unrouted || (left.all > 0 && handed.read > 0)) {
      const value: Note = { all: left.all, unrouted: left.unrouted, through: at.toMillis() };
      await changeShared(this.#shared, key, () => ({ value, dueAt: Date.now() + NOTE_LASTS }));
    }
    return pending;
  }

  async #count(plan: string): Promise<Census> {
    const { count: unread, at } = await this.#connection.countNow(this.#unread);
    const pending = await countPending(this.#connection, this.#unread, unread, at);
    const routed =
      pending && (await this.#connection.count(this.#tracked.where('hookpost.plan', '==', plan), at));
    return { at, unread, pending, strangers: pending - routed };
  }

  /** Hands over the strangers that the note does not account for. Gives those that stay strangers. */
  async #seek(census: Census, note: Note, handed: Handover): Promise<Strangers> {
    const { unread, strangers, at } = census;
    const nearlyAllAreNew = unread - (strangers - note.all) <= FEW;
    if (nearlyAllAreNew) return this.#handAllUnread(handed);

    const bounds = { after: note.through, at, sought: strangers, patience: unread };
    const isComplete = await this.#handNewest(handed, bounds);
    const older = strangers - handed.before.all;
    let olderUnrouted = older ? note.unrouted : 0;
    if (older && older !== note.all)
      olderUnrouted = (await this.#countUnrouted(census)) - handed.before.unrouted;

    // One that was typed by hand has no `createdAt`, and a revived or imported one an old one.
    if (!isComplete || olderUnrouted > note.unrouted) return this.#handAllUnread(handed.anew());
    return { all: older + handed.after.all, unrouted: olderUnrouted + handed.after.unrouted };
  }

  /** A message that `retry` revived is tracked, and has no plan. */
  async #countUnrouted({ pending, at }: Census): Promise<number> {
    const untracked = pending - (await this.#connection.count(this.#tracked, at));
    return untracked + (await this.#connection.count(this.#tracked.where('hookpost.plan', '==', null), at));
  }

  /** Newest first, so that new messages are found without reading a backlog. False if it ran out of patience. */
  async #handNewest(
    handed: Handover,
    { after, at, sought, patience }: { after: number; at: Timestamp; sought: number; patience: number },
  ): Promise<boolean> {
    const newest = this.#messages
      .where('createdAt', '>=', Timestamp.fromMillis(after + 1))
      .where('createdAt', '<=', at)
      .orderBy('createdAt', 'desc');
    for await (const page of this.#connection.pages(newest, Math.min(sought, 200), at)) {
      await handed.take(page);
      if (handed.before.all >= sought) return true;
      if (handed.read - handed.before.all > patience) return false;
    }
    return true;
  }

  async #handAllUnread(handed: Handover): Promise<Strangers> {
    for await (const page of this.#connection.pages(this.#unread, 200)) await handed.take(page);
    return handed.after;
  }
}

/** Hands the strangers among some documents to the postman, and counts them before and after. */
class Handover {
  read = 0;
  readonly before: Strangers = { all: 0, unrouted: 0 };
  readonly after: Strangers = { all: 0, unrouted: 0 };
  readonly #plan: string;
  readonly #route: Route;

  constructor(plan: string, route: Route) {
    this.#plan = plan;
    this.#route = route;
  }

  anew(): Handover {
    return new Handover(this.#plan, this.#route);
  }

  async take(page: QueryDocumentSnapshot[]): Promise<void> {
    this.read += page.length;
    const strangers = page.filter((document) => {
      const stored = { read: document.get('read'), hookpost: document.get('hookpost') };
      return this.#tally(this.before, stored);
    });
    if (!strangers.length) return;
    const standing = await this.#route(strangers.map(fromDocument));
    for (const message of standing) this.#tally(this.after, message);
  }

  /** Goes by the stored fields alone, as the counts do. True for a stranger. */
  #tally(strangers: Strangers, { read, hookpost }: Pick<Stored, 'read' | 'hookpost'>): boolean {
    const { state, plan } = hookpost ?? {};
    if (read !== false || state === 'failed' || state === 'spam') return false;
    if (state === 'pending' && plan === this.#plan) return false;
    strangers.all++;
    if (state !== 'pending' || !plan) strangers.unrouted++;
    return true;
  }
}
