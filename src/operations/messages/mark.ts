import { clickOf, demand, type Viewer } from '../../access/viewer.js';
import type { Config } from '../../config/config.js';
import { changeMessages } from '../../queue/change.js';
import { caughtBy, isHandled, judgementOf, spamMarkOf, withMark } from '../../queue/marks.js';
import { type Click, type Mark, type Stored, track } from '../../queue/message.js';
import type { Store } from '../../queue/store.js';
import type { Done, Effect } from './effects.js';
import { findAllEditable, findMessage } from './find.js';
import { learnFrom } from './lessons.js';
import { release, wakePostmen } from './retry.js';

export const MARKINGS = ['spam', 'not-spam', 'handled', 'not-handled'] as const;
export type Marking = (typeof MARKINGS)[number];

/** For a button that several people may press. The first mark stands; resolves to whether this one was it. */
export async function markFirst(
  config: Config,
  store: Store,
  viewer: Viewer,
  id: string,
  as: Mark['as'],
): Promise<boolean> {
  demand(viewer, 'edit');
  const mark = { as, ...clickOf(viewer) };
  const marked = await changeMessages(store, [await findMessage(store, viewer, id)], (message) =>
    message.hookpost?.mark ? undefined : withMark(message, mark),
  );
  if (as === 'spam') await learnFrom(config, store, [id]);
  return marked.length > 0;
}

/** Says what it did with each message. One unknown id, and it changes nothing. */
export async function markMessages(
  config: Config,
  store: Store,
  viewer: Viewer,
  marking: Marking,
  ids: readonly string[],
): Promise<Done[]> {
  const messages = await findAllEditable(store, viewer, ids);
  const click = clickOf(viewer);
  const change = (message: Stored) => changeOf(config, message, marking, click);
  const changed = await changeMessages(store, messages, (message) => change(message).after);
  // Also from those that were marked already, in case the last try got no further than that.
  if (marking === 'spam' || marking === 'not-spam')
    await learnFrom(
      config,
      store,
      messages.map(({ id }) => id),
    );
  if (marking === 'not-spam')
    await wakePostmen(config, store, new Set(changed.filter(({ read }) => !read).map(({ type }) => type)));
  return messages.map((message) => ({ id: message.id, effect: change(message).effect }));
}

function changeOf(
  config: Config,
  message: Stored,
  marking: Marking,
  click: Click,
): { effect: Effect; after?: Stored } {
  const isSpam = spamMarkOf(message) !== undefined;
  switch (marking) {
    case 'spam':
      if (isSpam && !caughtBy(message)) return { effect: 'was-spam' };
      return { effect: 'spam', after: withMark(message, { as: 'spam', ...click }) };
    case 'not-spam':
      if (!isSpam && judgementOf(message)) return { effect: 'was-not-spam' };
      if (!isSpam) return { effect: 'not-spam', after: track(message, { released: click }) };
      return { effect: message.read ? 'spam-no-more' : 'released', after: release(config, message, click) };
    case 'handled':
      if (isSpam) return { effect: 'stays-spam' };
      if (message.hookpost?.mark) return { effect: 'was-handled' };
      return { effect: 'handled', after: withMark(message, { as: 'handled', ...click }) };
    case 'not-handled':
      if (!isHandled(message)) return { effect: 'was-not-handled' };
      return { effect: 'not-handled', after: track(message, { mark: undefined }) };
  }
}
