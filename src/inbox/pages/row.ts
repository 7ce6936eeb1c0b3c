import { html } from 'hono/html';
import { may } from '../../access/viewer.js';
import { gistOf, toCard } from '../../messages/cards/card.js';
import { viewOf } from '../../operations/messages/view.js';
import type { Stored } from '../../queue/message.js';
import { notesOf } from '../../queue/notes.js';
import { isToHandle } from '../../queue/search.js';
import type { Html } from '../../support/server/page.js';
import { opening, plural } from '../../support/text/text.js';
import { messagePath } from '../paths.js';
import type { ListQuery } from '../query.js';
import { icon } from './icons.js';
import type { Frame } from './layout.js';
import { avatar, badge, senderOf } from './parts.js';

export function listRow(
  { config, reader }: Frame,
  query: ListQuery,
  message: Stored,
  selected: boolean,
): Html {
  const card = toCard(message, config.types.get(message.type));
  const { state, mark, spamReason, reason } = viewOf(message);
  const sender = senderOf(card);
  const gist = opening(gistOf(card), 160);
  const address = card.address !== card.author && card.address;
  const why = state !== 'delivered' && (spamReason ? `Because ${spamReason}` : reason);
  const handled =
    mark?.as === 'handled' &&
    html`<span class="handled" title="Handled">${icon('check')}<span class="unseen">Handled</span></span>`;
  const clip =
    message.files &&
    html`<span class="clip">${icon('clip')}<span class="unseen">${plural(message.files.length, 'file')}</span></span>`;
  const noted =
    notesOf(message).length > 0 &&
    html`<span class="clip">${icon('note')}<span class="unseen">Has notes or replies</span></span>`;
  const pick = html`<label class="pick"><input type="checkbox" name="id" value="${message.id}" ${selected && 'checked'}><span class="unseen">Select the message from ${sender}</span></label>`;
  return html`<li class="row ${isToHandle(message) ? 'fresh' : ''}">
${may(reader.viewer, 'edit') && pick}
<a href="${messagePath(reader, message.id, query)}">
${avatar(card)}
<span class="who"><bdi class="name">${sender}</bdi> ${address && html`<bdi class="small">${address}</bdi>`}</span>
<span class="what"><bdi>${gist || '(no text)'}</bdi> ${why && html`<bdi class="small">${opening(why, 160)}</bdi>`}</span>
<span class="type"><bdi class="tag">${opening(message.type, 64) || 'no type'}</bdi></span>
<span class="state">${badge(state)} ${handled}${noted}${clip}</span>
${reader.times.short(message.createdAt)}
</a></li>`;
}
