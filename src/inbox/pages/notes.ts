// A message's notes and replies, and the forms that add one.
import { html } from 'hono/html';
import { may } from '../../access/viewer.js';
import type { Config } from '../../config/config.js';
import { isNewer, type Note, type Reply, type State, type Stored } from '../../queue/message.js';
import { notesOf } from '../../queue/notes.js';
import { randomToken } from '../../support/hash.js';
import type { Html } from '../../support/server/page.js';
import { notesPath } from '../paths.js';
import { type ListQuery, queryString } from '../query.js';
import { icon } from './icons.js';
import type { Frame } from './layout.js';
import { badge, csrfField, linked } from './parts.js';
import { whoIs } from './timeline.js';

const FATES: Record<Reply['state'], [State, string]> = {
  waiting: ['pending', 'Not sent yet'],
  sent: ['delivered', 'Sent'],
  failed: ['failed', 'Not sent'],
};

type Form = (action: string, content: Html) => Html;

/** `reply` is the one that the reader could write, or why they cannot. */
export function notesSection(
  frame: Frame,
  query: ListQuery,
  message: Stored,
  reply: Reply | string,
): Html | undefined {
  const { config, reader } = frame;
  const notes = notesOf(message);
  const mayWrite = may(reader.viewer, 'edit') && !isNewer(message);
  if (!notes.length && !mayWrite) return undefined;

  const form: Form = (action, content) =>
    html`<form class="writing" method="post" action="${notesPath(reader, message.id)}">${csrfField(reader)}
<input type="hidden" name="list" value="${queryString(query)}"><input type="hidden" name="key" value="${randomToken()}">
<input type="hidden" name="action" value="${action}">${content}</form>`;
  const items = notes.map((note) => noteItem(frame, note, mayWrite ? form : undefined));
  return html`<section class="card" aria-labelledby="notes"><h2 id="notes">Notes and replies</h2>
${items.length > 0 && html`<ol class="notes">${items}</ol>`}
${mayWrite && config.inbox.mailVia && (typeof reply === 'string' ? html`<p class="small">${reply}</p>` : form('reply', replyFields(config, reply)))}
${mayWrite && form('note', NOTE_FIELDS)}
</section>`;
}

function noteItem({ reader }: Frame, note: Note, form: Form | undefined): Html {
  const { id, at, text, reply } = note;
  const again = html`<input type="hidden" name="note" value="${id}"><button class="button">${icon('retry')}Send again</button>`;
  return html`<li><p class="small"><b>${reply ? 'Reply' : 'Note'} ${whoIs(note)}</b> ${reader.times.full(at)}
${reply && html`<bdi>to ${reply.to}</bdi> ${badge(...FATES[reply.state])}`}</p>
<p class="words" dir="auto">${linked(text)}</p>
${reply?.reason && html`<p class="small">${reply.state === 'waiting' ? 'It is tried again. The last try failed:' : 'It has failed:'} <bdi>${reply.reason}</bdi></p>`}
${reply?.state === 'failed' && form?.('again', again)}</li>`;
}

function replyFields({ destinations, inbox }: Config, { to, writer }: Reply): Html {
  const answersTo = (writer ?? destinations.get(inbox.mailVia ?? '')?.from)?.address;
  return html`<label for="reply">Reply to <bdi>${to}</bdi></label>
<textarea id="reply" name="text" rows="5" dir="auto" required></textarea>
<div class="buttons"><button class="button primary">${icon('send')}Send reply</button>
${answersTo && html`<span class="small">An answer goes to <bdi>${answersTo}</bdi>.</span>`}</div>`;
}

const NOTE_FIELDS = html`<label for="note">Note</label>
<textarea id="note" name="text" rows="2" dir="auto" required></textarea>
<div class="buttons"><button class="button">${icon('note')}Add note</button><span class="small">The sender does not get it.</span></div>`;

/** A note or a reply that was not taken, to be sent to the same address again. */
export function draftForm(form: URLSearchParams): Html {
  const hidden = ['csrf', 'list', 'key', 'action'].map(
    (name) => html`<input type="hidden" name="${name}" value="${form.get(name)}">`,
  );
  return html`<form class="writing" method="post">${hidden}<label for="draft">What you wrote</label>
<textarea id="draft" name="text" rows="10" dir="auto" required>
${form.get('text')}</textarea>
<button class="button primary wide">${form.get('action') === 'reply' ? 'Send reply' : 'Add note'}</button></form>`;
}
