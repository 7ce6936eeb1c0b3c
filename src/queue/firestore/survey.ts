// Finds the messages that are new to a postman. Firestore cannot query for a missing field, and bills each read,
// so counts tell whether there are any, and only then are documents read. Some stay strangers for good, such as
// another plan's or a newer release's. A note of how many there were keeps them from being sought at every pass.
import {
  type CollectionReference,
  type Query,
  type QueryDocumentSnapshot,
  Timestamp,
} from 'firebase-admin/firestore';
import { DAY } from '../../support/duration.js';
import { changeShared } from '../change.js';
import type { Stored } from '../message.js';
import type { Route, SharedStore } from '../store.js';
import type { Connection } from './connection.js';
import { fromDocument } from './documents.js';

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

const NO_NOTE: Note = { all: 0, unrouted: 0, through: 0 };
const NOTE_LASTS = 7 * DAY;
/** Reading this many documents costs no more than finding out whether to. */
const FEW = 5;

export class Survey {
  readonly #connection: Connection;
  readonly #messages: CollectionReference;
  readonly #unread: Query;
  readonly #shared: SharedStore;

  constructor(connection: Connection, messages: CollectionReference, shared: SharedStore) {
    this.#connection = connection;
    this.#messages = messages;
    this.#unread = messages.where('read', '==', false);
    this.#shared = shared;
  }

  /** All counts are of one instant. They take one read when nothing is unread, and two when nothing is pending. */
  async run(plan: string, route: Route): Promise<number> {
    const { count: unread, at } = await this.#connection.countNow(this.#unread);
    const count = (query: Query) => this.#connection.count(query, at);
    const closed = unread && (await count(this.#unread.where('hookpost.state', 'in', ['failed', 'spam'])));
    const pending = unread - closed;
    if (!pending) return 0;

    const tracked = this.#unread.where('hookpost.state', '==', 'pending');
    const all = pending - (await count(tracked.where('hookpost.plan', '==', plan)));
    if (!all && pending <= FEW) return pending;

    const key = `survey:${plan}`;
    const handed = new Handover(plan, route);
    let note = NO_NOTE;
    let next: Strangers = NO_NOTE;
    if (unread > FEW) note = { ...NO_NOTE, ...(await this.#shared.get<Note>(key))?.value };

    const nearlyAllAreNew = unread - (all - note.all) <= FEW;
    if (all && nearlyAllAreNew) {
      next = await this.#handAllUnread(handed);
    } else if (all) {
      const complete = await this.#handNewest(handed, {
        after: note.through,
        at,
        sought: all,
        patience: unread,
      });
      // A message that `retry` revived is tracked, and has no plan.
      const countUnrouted = async () =>
        pending - (await count(tracked)) + (await count(tracked.where('hookpost.plan', '==', null)));
      const accountedFor = handed.before.all === all || handed.before.all + note.all === all;
      const older = handed.before.all === all ? 0 : note.unrouted;
      const unrouted = accountedFor ? older : (await countUnrouted()) - handed.before.unrouted;
      next = { all: all - handed.before.all + handed.after.all, unrouted: unrouted + handed.after.unrouted };
      // One that was typed by hand has no `createdAt`, and a revived or imported one an old one.
      if (!complete || unrouted > note.unrouted) next = await this.#handAllUnread(new Handover(plan, route));
    }

    const isNews =
      next.all !== note.all || next.unrouted !== note.unrouted || (next.all > 0 && handed.read > 0);
    if (isNews && unread > FEW) {
      const value: Note = { all: next.all, unrouted: next.unrouted, through: at.toMillis() };
      await changeShared(this.#shared, key, () => ({ value, dueAt: Date.now() + NOTE_LASTS }));
    }
    return pending;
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
