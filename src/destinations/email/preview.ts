// A mail as a mail program shows it, near enough.
import { html } from 'hono/html';
import { filesOn } from '../../messages/cards/card.js';
import type { Mailbox } from '../../messages/mailbox.js';
import type { Html } from '../../support/server/page.js';
import type { Letter } from './layout.js';
import { mailOf } from './mail.js';
import type { MailDestination } from './settings.js';

export function previewOf(letter: Letter, destination: MailDestination): Html {
  const { from, to, cc, replyTo, subject, text, content } = mailOf(letter, destination);
  const header = (label: string, mailboxes: (Mailbox | undefined)[]) => {
    const given = mailboxes.filter((each) => each !== undefined);
    const written = given.map(({ name, address }) => (name ? `${name} <${address}>` : address));
    return written.length ? html`<dt>${label}</dt><dd>${written.join(', ')}</dd>` : '';
  };
  const attached = letter.cards
    .flatMap(filesOn)
    .map(({ name }) => name)
    .join(', ');
  return html`<h3>${subject}</h3>
<dl>${header('From', [from])}${header('To', to)}${header('Cc', cc)}${header('Reply-To', [replyTo])}${attached && html`<dt>Attached</dt><dd>${attached}</dd>`}</dl>
${content ?? html`<pre>${text}</pre>`}`;
}
