// Decides which due messages travel in which post.
import { FileLinks } from '../../access/file-links.js';
import { messageLink } from '../../access/inbox-links.js';
import type { Config, Destination } from '../../config/config.js';
import type { Carrier, OutgoingMessage, Target } from '../../destinations/carrier.js';
import { runsOf, textOf } from '../../destinations/runs.js';
import { type Card, isSlackBody, toCard, withInboxLink } from '../../messages/cards/card.js';
import { type LinkTo, viewOfFile } from '../../messages/files/attachment.js';
import { allowedExtra } from '../../messages/inputs.js';
import { iso } from '../../operations/messages/view.js';
import { type Delivery, eventOf, type Stored } from '../../queue/message.js';
import { fingerprint } from '../../support/hash.js';
import type { Context } from '../context.js';

/** This many due messages are a backlog. */
const BACKLOG = 5;
/** With the default `files.linksLast`, a step is a day. */
const LINK_STEPS = 30;

export interface Post {
  messages: Stored[];
  body: object;
  /** The messages as a layout was given them; none for a raw body, or a kind without a layout. */
  cards: Card[];
  /** What the carrier has to know besides the body. */
  about?: Pick<Target, 'isRaw' | 'reached' | 'thread' | 'brokeOff' | 'turnedAway' | 'address'>;
  /** A refusal of this post is final: there is no simpler way to send it. */
  simplest: boolean;
  /** Set when further parts follow: the progress to record once this one is accepted. */
  sent?: Delivery['sent'];
}

export class Composer {
  readonly #config: Config;
  readonly #clock: Context['clock'];
  readonly #destination: Destination;
  readonly #carrier: Carrier;
  readonly #links: FileLinks;
  #linksFrom: ((time: number) => LinkTo) | undefined;

  constructor({ config, records, clock }: Context, destination: Destination, carrier: Carrier) {
    this.#config = config;
    this.#clock = clock;
    this.#links = new FileLinks(config, records);
    this.#destination = destination;
    this.#carrier = carrier;
  }

  get digests(): boolean {
    return this.#destination.digest && !this.#destination.confirm && this.#carrier.layout !== undefined;
  }

  /** Call it before composing. Only a message with files needs the key that signs links. */
  async prepare(messages: readonly Stored[]): Promise<void> {
    if (messages.some(({ files }) => files)) this.#linksFrom ??= await this.#links.signer();
  }

  /** Whether the messages are to travel as digests, given that the last digest left some behind or not. */
  isBacklog(due: readonly Stored[], continuing: boolean): boolean {
    const sociable = due.filter((message) => this.#cap(message) > 1);
    const halved = sociable.some((message) => this.#cap(message) < Infinity);
    return sociable.length >= (continuing || halved ? 2 : BACKLOG);
  }

  /** Up to `most` posts, the oldest message first. One part of a long message is always the last of them. */
  posts(due: readonly Stored[], most: number, backlog: boolean): Post[] {
    const posts: Post[] = [];
    let rest = due.toSorted((a, b) => this.#turn(a) - this.#turn(b));
    while (rest[0] && posts.length < most && !posts.at(-1)?.sent) {
      const post = (backlog && this.#digest(rest)) || this.#single(rest[0]);
      posts.push(post);
      rest = rest.filter((message) => !post.messages.includes(message));
    }
    return posts;
  }

  #digest(due: readonly Stored[]): Post | undefined {
    const company: Stored[] = [];
    let cap = Infinity;
    for (const message of due) {
      if (this.#cap(message) <= company.length || this.#cap(message) === 1) {
        if (!company.length) return undefined;
        continue;
      }
      cap = Math.min(cap, this.#cap(message));
      company.push(message);
      if (company.length === cap) break;
    }
    const cards = company.map((message) => this.#card(message));
    const digest = this.#carrier.layout?.digest(cards, this.#destination.buttons);
    if (!digest || digest.count < 2) return undefined;
    const { body, count } = digest;
    const messages = company.slice(0, count);
    const turnedAway = Math.max(...messages.map((message) => this.#delivery(message)?.turnedAway ?? 0));
    return { messages, body, cards: cards.slice(0, count), about: { turnedAway }, simplest: false };
  }

  #single(message: Stored): Post {
    const { layout, takesRaw } = this.#carrier;
    const { plain = false, sent, reached, brokeOff, turnedAway } = this.#delivery(message) ?? {};
    const messages = [message];
    if (!layout) {
      const body = outgoing(message, this.#config, this.#linksFrom?.(this.#linkTime(message)));
      return { messages, body, cards: [], simplest: true };
    }
    if (takesRaw && !plain && this.#isRaw(message))
      return {
        messages,
        body: message.payload as object,
        cards: [],
        about: { isRaw: true },
        simplest: false,
      };

    const card = this.#card(message);
    // A later post may have newer links, which are as long as the last.
    const text = () => layoutNameOf(message.files ? this.#card(message, 0) : card);
    // Changed labels shift the text, and then only starting over loses none of it.
    const { parts, offset } = sent && sent.layout === text() ? sent : { parts: 0, offset: 0 };
    const { body, next } = layout.part(card, {
      offset,
      number: parts + 1,
      plain,
      buttons: this.#destination.buttons,
    });
    return {
      messages,
      body,
      cards: [card],
      about: { reached, thread: sent?.thread, brokeOff, turnedAway },
      simplest: plain || Boolean(layout.hasOneForm),
      sent: next ? { parts: parts + 1, offset: next, layout: text() } : undefined,
    };
  }

  /** A long message that has begun counts from its last part, and not from its writing. */
  #turn(message: Stored): number {
    const { sent, setAt } = this.#delivery(message) ?? {};
    return (sent && setAt) || message.createdAt;
  }

  /** The largest digest that the message may travel in. */
  #cap(message: Stored): number {
    const { plain, sent, reached, digestCap = Infinity } = this.#delivery(message) ?? {};
    return !this.digests || plain || sent || reached || this.#isRaw(message) ? 1 : digestCap;
  }

  #isRaw(message: Stored): boolean {
    return isSlackBody(message, this.#config.types.get(message.type));
  }

  #card(message: Stored, linkedAt = this.#linkTime(message)): Card {
    const card = toCard(message, this.#config.types.get(message.type), this.#linksFrom?.(linkedAt));
    const link = linkOnPosts(this.#config, message);
    return link ? withInboxLink(card, link) : card;
  }

  /** Links are renewed in steps. A retry is then the same post, which an idempotency key can tell a service. */
  #linkTime({ createdAt }: Stored): number {
    const now = this.#clock.now();
    const step = this.#config.files.linksLast / LINK_STEPS;
    return now - (Math.max(now - createdAt, 0) % step);
  }

  #delivery(message: Stored): Delivery | undefined {
    return message.hookpost?.to[this.#destination.name];
  }
}

function layoutNameOf(card: Card): string {
  return fingerprint(`${card.title}\n${textOf(runsOf(card))}`).slice(0, 12);
}

function linkOnPosts(config: Config, { id }: Stored): string | undefined {
  return config.inbox.links ? messageLink(config, id) : undefined;
}

function outgoing(message: Stored, config: Config, linkTo: LinkTo | undefined): OutgoingMessage {
  const { id, type, createdAt, payload, files, eventKind } = message;
  const event = eventOf(message);
  const unverified = message.hookpost?.unverified;
  const extra = allowedExtra(message, config.types.get(type));
  const inbox = linkOnPosts(config, message);
  return {
    id,
    type,
    createdAt: iso(createdAt),
    payload,
    ...(extra?.length && { extra }),
    ...(files && { files: files.map((file) => viewOfFile(file, linkTo)) }),
    ...(event && { event }),
    ...(eventKind && { eventKind }),
    ...(unverified && { unverified }),
    ...(inbox && { inbox }),
  };
}
