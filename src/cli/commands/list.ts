import { COMMAND_LINE } from '../../access/viewer.js';
import { gistOf, toCard } from '../../messages/cards/card.js';
import { findMessage, searchMessages } from '../../operations/messages/find.js';
import { spamReasonOf } from '../../operations/messages/spam.js';
import { iso, viewOf } from '../../operations/messages/view.js';
import { STATES, stateOf } from '../../queue/message.js';
import { excerpt } from '../../support/text/text.js';
import { oneOf, pointInTime, wholeNumber } from '../arguments.js';
import { indexWithProgress } from '../indexing.js';
import { type Invocation, withStore } from '../invocation.js';
import { note, printJson, printTable, shortTime } from '../terminal.js';

type Options = Partial<
  Record<'state' | 'type' | 'since' | 'until' | 'search' | 'limit' | 'after', string>
> & { json?: boolean };

export function run(invocation: Invocation<Options>) {
  const { state, type, since, until, search: text, limit = '50', after, json } = invocation.options;
  const search = {
    state: state === undefined ? state : oneOf('--state', state, STATES),
    since: since === undefined ? since : pointInTime('--since', since),
    until: until === undefined ? until : pointInTime('--until', until),
    type,
    text,
  };
  const size = { limit: wholeNumber('--limit', limit, 1, 100_000) };
  return withStore(invocation, async (store, config) => {
    const previous = after === undefined ? undefined : await findMessage(store, COMMAND_LINE, after);
    if (text) await indexWithProgress(store);
    const { messages, next } = await searchMessages(
      store,
      COMMAND_LINE,
      { ...search, types: config.types, after: previous },
      size,
    );
    if (json) printJson(messages.map((message) => viewOf(message)));
    else if (!messages.length) {
      const unknown =
        type === undefined || config.types.has(type) ? '' : ` The settings have no type "${type}".`;
      note(`No messages match in the ${store.name}.${unknown}`);
    } else {
      const hasSpam = messages.some(spamReasonOf);
      const rows = messages.map((message) => {
        const card = toCard(message, config.types.get(message.type));
        const time = shortTime(iso(message.createdAt));
        return [
          message.id,
          time,
          excerpt(message.type, 20),
          stateOf(message),
          excerpt(card.author ?? '', 24),
          excerpt(gistOf(card), hasSpam ? 40 : 50),
          ...(hasSpam ? [excerpt(spamReasonOf(message) ?? '', 70)] : []),
        ];
      });
      const headings = ['ID', 'WRITTEN (UTC)', 'TYPE', 'STATE', 'FROM', 'MESSAGE'];
      printTable([hasSpam ? [...headings, 'SPAM BECAUSE'] : headings, ...rows]);
    }
    if (next) note(`There are more. For the next page, add: --after ${next.id}`);
  });
}
