import { html } from 'hono/html';
import { may } from '../../access/viewer.js';
import { type Card, type Row, subjectOfReplyTo, toCard } from '../../messages/cards/card.js';
import { toExtra } from '../../messages/forms/extra.js';
import { inputsOf } from '../../messages/inputs.js';
import type { MessageType } from '../../messages/type.js';
import { replyFor } from '../../operations/messages/notes.js';
import { type MessageView, viewOf } from '../../operations/messages/view.js';
import { checkNamed } from '../../queue/marks.js';
import { isNewer, type Stored } from '../../queue/message.js';
import type { Html } from '../../support/server/page.js';
import { opening } from '../../support/text/text.js';
import type { Reader } from '../context.js';
import type { Neighbours } from '../lists.js';
import { listPath, messagePath } from '../paths.js';
import type { ListQuery } from '../query.js';
import { fileList } from './files.js';
import { icon } from './icons.js';
import { type Frame, layout } from './layout.js';
import { notesSection } from './notes.js';
import { actionButton, avatar, badge, linked, messagesForm, senderOf, VIEW_NAMES } from './parts.js';
import { timeline, whoIs } from './timeline.js';

export function messagePage(frame: Frame, query: ListQuery, message: Stored, neighbours: Neighbours): Html {
  const { config, reader } = frame;
  const type = config.types.get(message.type);
  const card = toCard(message, type);
  const view = viewOf(message);
  const isSpam = view.state === 'spam';
  const mayEdit = may(reader.viewer, 'edit');
  const reply = replyFor(config, reader.viewer, message, card);
  const texts = card.rows.filter(({ file }) => !file);
  const buttons = html`<input type="hidden" name="id" value="${message.id}"><input type="hidden" name="opened" value="yes">
${replyLink(card, view, mayEdit && typeof reply !== 'string')}${mayEdit && !isNewer(message) && actions(message, view)}`;

  const content = html`${steps(reader, query, neighbours)}
<div class="heading letterhead">${avatar(card)}
<div><h1><bdi>${senderOf(card)}</bdi></h1>
<p>${card.address && card.address !== card.author && html`<bdi>${card.address}</bdi>`} ${reader.times.full(message.createdAt)}
${badge(view.state)} ${view.mark?.as === 'handled' && badge('spam', 'Handled')}</p></div>
</div>
${messagesForm(reader, query, 'buttons', buttons)}
${whyNotDelivered(view)}
<div class="columns">
<div class="stack">
<section class="card" aria-labelledby="written"><h2 id="written"><bdi>${opening(card.title, 100) || 'Message'}</bdi></h2>
${fields(texts, !isSpam)}
${fileList(reader, card, !isSpam)}
${unshownInputs(message, type)}
${view.event && html`<details><summary>The whole event</summary><pre class="event">${view.event.indented}</pre></details>`}
</section>
${notesSection(frame, query, message, reply)}
</div>
<div class="stack">
${timeline(reader, view)}
<section class="card" aria-labelledby="details"><h2 id="details">Details</h2>
<dl class="facts"><dt>Type</dt><dd><bdi>${opening(view.type, 100) || 'none'}</bdi></dd>
<dt>Origin</dt><dd>${card.sender}</dd>
${view.route && html`<dt>Route</dt><dd>${view.route}</dd>`}
<dt>Id</dt><dd><code>${view.id}</code></dd></dl>
</section>
</div>
</div>`;
  return layout(frame, query.view, `Message from ${senderOf(card)}`, content);
}

function steps(reader: Reader, query: ListQuery, { previous, next }: Neighbours): Html {
  return html`<nav class="steps" aria-label="Messages">
<a class="back" href="${listPath(reader, query)}">${icon('left')}${VIEW_NAMES[query.view]}</a>
${previous && html`<a class="button" rel="prev" href="${messagePath(reader, previous.id, previous.query)}">Previous</a>`}
${next && html`<a class="button" rel="next" href="${messagePath(reader, next.id, next.query)}">Next</a>`}
</nav>`;
}

function unshownInputs(message: Stored, type: MessageType | undefined): Html | undefined {
  const hidden = inputsOf(message, type).filter((input) => input.hidden);
  const unshown = [...hidden, ...toExtra(Object.entries(message.own ?? {}))];
  if (!unshown.length) return undefined;
  const rows = unshown.map(({ name, value }) => ({ label: name, value }));
  return html`<details><summary>Inputs that readers are not shown (${rows.length})</summary>
${fields(rows, false)}</details>`;
}

/** Leads to the form below or, without one, to the reader's own mail program. */
function replyLink(card: Card, { state }: MessageView, hasForm: boolean): Html | undefined {
  if (!card.address) return undefined;
  // Encoded, so that neither the address nor the subject can add a recipient.
  const address = encodeURIComponent(card.address).replace('%40', '@');
  const href = hasForm ? '#reply' : `mailto:${address}?subject=${encodeURIComponent(subjectOfReplyTo(card))}`;
  return html`<a class="button ${state === 'spam' ? '' : 'primary'}" href="${href}">${icon('reply')}Reply</a>`;
}

function actions({ read }: Stored, { state, mark }: MessageView): Html {
  if (state === 'spam') {
    return html`${actionButton('not-spam', read ? 'Not spam' : undefined, 'primary')}
${checkNamed(mark?.by) && actionButton('spam', 'Confirm spam')}${actionButton('delete')}`;
  }
  return html`${state !== 'delivered' && actionButton('retry')}
${actionButton(mark ? 'not-handled' : 'handled')}${actionButton('spam')}${actionButton('delete')}`;
}

function whyNotDelivered({ state, mark, spamReason, reason }: MessageView): Html | undefined {
  if (state === 'spam') {
    const why =
      mark && !checkNamed(mark.by)
        ? `Marked as spam ${whoIs(mark)}.`
        : `Held as spam, because ${spamReason}.`;
    return html`<p class="banner spam">${icon('ban')}<bdi>${why}</bdi></p>`;
  }
  if (state !== 'failed') return undefined;
  return html`<p class="banner failed">${icon('warning')}<span>It could not be delivered. <bdi>${reason}</bdi></span></p>`;
}

/** The addresses in spam stay text, so that none is opened by mistake. */
function fields(rows: Row[], hasLinks: boolean): Html {
  if (!rows.length) return html`<p class="small">It has no text.</p>`;
  return html`<dl class="fields">${rows.map(
    ({ label, value }) =>
      html`<dt><bdi>${label}</bdi></dt><dd dir="auto">${hasLinks ? linked(value) : value}</dd>`,
  )}</dl>`;
}
