// Who has called a message spam, or not spam: one of Hookpost's checks, or the owner.
import { type Click, isNewer, type Mark, type Message, type Tracking, track } from './message.js';

/** As they are stored in a mark's `by`. Any other `by` is the owner or a member. */
export const CHECKS = ['honeypot', 'proof', 'block', 'links', 'copy', 'learner'] as const;
export type Check = (typeof CHECKS)[number];

/** The `by` of the mark that an imported row comes with. */
export const IMPORT = 'import';

/** The `by` of what a command did. */
export const CLI = 'cli';

const MEMBER = 'member:';

/** No release takes this `by` for the owner's, an operator's or a check's, whatever the member is called. */
export function memberBy(name: string): string {
  return MEMBER + name;
}

export function memberIn(by: string): string | undefined {
  return by.startsWith(MEMBER) ? by.slice(MEMBER.length) : undefined;
}

export function checkNamed(by: string | undefined): Check | undefined {
  return CHECKS.find((check) => check === by);
}

export interface Verdict {
  by: Check;
  reason?: string;
}

export function asSpam<M extends Message>(message: M, verdict: Verdict, now: number): M {
  return withMark(message, { as: 'spam', ...verdict, at: now });
}

export function withMark<M extends Message>(message: M, mark: Mark): M {
  if (mark.as === 'handled') return track(message, { mark });
  const old = message.hookpost?.mark;
  const handled = old?.as === 'handled' ? { by: old.by, name: old.name, at: old.at } : undefined;
  return track(message, { mark, handled, released: undefined });
}

/** The changes that take a spam mark back. */
export function unmarking({ hookpost }: Message, released: Click): Partial<Tracking> {
  const handled = hookpost?.handled;
  return { mark: handled && { ...handled, as: 'handled' }, handled: undefined, released };
}

export function spamMarkOf(message: Message): Mark | undefined {
  const mark = isNewer(message) ? undefined : message.hookpost?.mark;
  return mark?.as === 'spam' ? mark : undefined;
}

export function isHandled({ hookpost }: Message): boolean {
  return hookpost?.mark?.as === 'handled';
}

/** The check that caught the message, if the owner has not yet said anything of it. */
export function caughtBy(message: Message): Check | undefined {
  return checkNamed(spamMarkOf(message)?.by);
}

/** What the owner last said of the message, and when. */
export function judgementOf(message: Message): { isSpam: boolean; at: number } | undefined {
  if (isNewer(message) || caughtBy(message)) return undefined;
  const mark = spamMarkOf(message);
  const click = mark ?? message.hookpost?.released;
  return click && { isSpam: mark !== undefined, at: click.at };
}
