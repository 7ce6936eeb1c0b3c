// Pieces that several pages have.
import { html } from 'hono/html';
import { withLinks } from '../../destinations/links.js';
import type { Card } from '../../messages/cards/card.js';
import type { State } from '../../queue/message.js';
import type { Html } from '../../support/server/page.js';
import { opening } from '../../support/text/text.js';
import type { Reader } from '../context.js';
import { type ListQuery, queryString, type View } from '../query.js';
import { type Icon, icon } from './icons.js';

export const VIEW_NAMES: Record<View, string> = {
  all: 'All messages',
  'to-handle': 'To handle',
  waiting: 'Waiting',
  failed: 'Failed',
  spam: 'Spam',
  delivered: 'Delivered',
};

export const STATE_NAMES: Record<State, string> = {
  delivered: 'Delivered',
  pending: 'Waiting',
  failed: 'Failed',
  spam: 'Spam',
};

/** `tone` is the state whose colour it has. */
export function badge(tone: State, label = STATE_NAMES[tone]): Html {
  return html`<span class="badge ${tone}">${label}</span>`;
}

const AVATAR_COLOURS = 6;

export function avatar({ author = '' }: Card): Html {
  const initial = /[\p{L}\p{N}]/u.exec(author)?.[0];
  if (!initial) return html`<span class="avatar" aria-hidden="true">${icon('mail')}</span>`;
  const colour = [...author.slice(0, 20)].reduce((sum, each) => sum + each.charCodeAt(0), 0) % AVATAR_COLOURS;
  return html`<span class="avatar colour-${colour}" aria-hidden="true">${initial.toUpperCase()}</span>`;
}

export function senderOf({ author, sender }: Card): string {
  return opening(author ?? sender, 80);
}

/** Text whose addresses are links. */
export function linked(value: string): (Html | string)[] {
  return withLinks(value).map(({ text, link }) =>
    link ? html`<a href="${link}" rel="noopener noreferrer">${text}</a>` : text,
  );
}

/** Hookpost's own advice, as a sentence with its commands set off. */
export function advice(text: string): Html {
  const pieces = text.split(/`([^`]+)`|"(hookpost [^"]+)"/);
  return html`${pieces.map((piece, index) => (index % 3 && piece ? html`<code>${piece}</code>` : piece))}`;
}

export function csrfField({ csrf }: Reader): Html {
  return html`<input type="hidden" name="csrf" value="${csrf}">`;
}

/** For a note or a reply whose sign-in has ended. */
export function textToCopy(text: string | undefined): Html | undefined {
  if (!text) return undefined;
  return html`<div class="writing"><label for="unsent">What you wrote is not saved. Copy it before you go on.</label>
<textarea id="unsent" rows="10" dir="auto" readonly>
${text}</textarea></div>`;
}

const ACTIONS = {
  handled: ['check', 'Mark handled'],
  'not-handled': ['undo', 'Mark not handled'],
  retry: ['retry', 'Retry'],
  'not-spam': ['send', 'Release'],
  spam: ['ban', 'Mark spam'],
  delete: ['bin', 'Delete'],
} satisfies Record<string, [Icon, string]>;

export type Action = keyof typeof ACTIONS;

export function actionButton(action: Action, label = ACTIONS[action][1], style = ''): Html {
  return html`<button name="action" value="${action}" class="button ${style}">${icon(ACTIONS[action][0])}${label}</button>`;
}

/** A form for the messages whose ids it holds. It leads back to the list that `query` names. */
export function messagesForm(reader: Reader, query: ListQuery, className: string, content: Html): Html {
  return html`<form method="post" action="${reader.base}/messages" class="${className}">
${csrfField(reader)}<input type="hidden" name="list" value="${queryString(query)}">
${content}</form>`;
}
