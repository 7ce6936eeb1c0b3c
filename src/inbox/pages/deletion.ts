import { html } from 'hono/html';
import type { Config } from '../../config/config.js';
import { gistOf, toCard } from '../../messages/cards/card.js';
import { type Stored, stateOf } from '../../queue/message.js';
import type { Html } from '../../support/server/page.js';
import { opening, plural } from '../../support/text/text.js';
import type { Reader } from '../context.js';
import { listPath, messagePath } from '../paths.js';
import type { Selection } from '../selection.js';
import { soloPage } from './document.js';
import { icon } from './icons.js';
import { messagesForm, senderOf } from './parts.js';

const MOST_SHOWN = 5;

/** Asks first. `messages` are those of the selection that are still there. */
export function deletionPage(
  config: Config,
  reader: Reader,
  messages: Stored[],
  { ids, query, isOpened }: Selection,
): Html {
  const back = isOpened && ids[0] ? messagePath(reader, ids[0], query) : listPath(reader, query);
  const cards = messages
    .slice(0, MOST_SHOWN)
    .map((message) => toCard(message, config.types.get(message.type)));
  const more = messages.length - cards.length;
  const undelivered = messages.filter((message) => ['pending', 'failed'].includes(stateOf(message))).length;
  const warning = `${plural(undelivered, 'message')} ${undelivered === 1 ? 'has' : 'have'} not been delivered, and never will be.`;
  const buttons = html`${ids.map((id) => html`<input type="hidden" name="id" value="${id}">`)}
${isOpened && html`<input type="hidden" name="opened" value="yes">`}
<a class="button" href="${back}">Cancel</a>
<button class="button danger" name="action" value="delete-for-good">Delete for good</button>`;
  const content = html`<p>This cannot be undone. What has reached a chat or a mailbox stays there.</p>
<ul class="doomed">
${cards.map((card) => html`<li><bdi class="name">${senderOf(card)}</bdi> <bdi>${opening(gistOf(card), 80)}</bdi></li>`)}
${more > 0 && html`<li>and ${more} more</li>`}
</ul>
${undelivered > 0 && html`<p class="banner problem">${icon('warning')}<span>${warning}</span></p>`}
${messagesForm(reader, query, 'choices', buttons)}`;
  return soloPage(`Delete ${plural(messages.length, 'message')}?`, content, `${reader.base}/script.js`);
}
