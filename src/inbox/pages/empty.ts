// A list with nothing in it says why, and a new inbox says how to fill it.
import { html } from 'hono/html';
import { type Config, openTypes } from '../../config/config.js';
import { KINDS } from '../../messages/kinds/index.js';
import type { MessageType } from '../../messages/type.js';
import type { Page } from '../../operations/messages/find.js';
import type { Html } from '../../support/server/page.js';
import { listPath } from '../paths.js';
import { isFiltered, type ListQuery, type View } from '../query.js';
import { type Icon, icon } from './icons.js';
import type { Frame } from './layout.js';

const NOTHING: Record<Exclude<View, 'all'>, [title: string, text: string]> = {
  'to-handle': ['Nothing to handle', 'A message stays here until you mark it as handled or as spam.'],
  waiting: ['Nothing is waiting', 'A message is here until each of its destinations has answered.'],
  failed: ['Nothing has failed', 'A message that cannot be delivered is kept here, for you to retry.'],
  spam: ['No spam', 'Suspected spam is held here with its reason, for you to look over.'],
  delivered: ['Nothing is delivered yet', 'A message is here once all its destinations have accepted it.'],
};

export function emptyList(frame: Frame, query: ListQuery, { isCutShort }: Page): Html {
  if (isCutShort)
    return empty('search', 'No match so far', html`<p>There are older messages to look through.</p>`);
  if (query.trail?.length)
    return empty('tray', 'No more messages', html`<p>This is the end of the list.</p>`);
  if (isFiltered(query)) {
    const everywhere = listPath(frame.reader, { view: 'all', q: query.q });
    const wider =
      query.q &&
      everywhere !== listPath(frame.reader, query) &&
      html`<p><a href="${everywhere}">Search all messages</a></p>`;
    return empty(
      'search',
      'No message matches',
      html`<p>Try fewer words or filters. Part of a word or of an address is enough.</p>${wider}`,
    );
  }
  if (query.view === 'all') return empty('mail', 'No messages yet', firstMessage(frame));
  const [title, text] = NOTHING[query.view];
  return empty('check', title, html`<p>${text}</p>`);
}

function empty(symbol: Icon, title: string, content: Html): Html {
  return html`<div class="card empty"><span class="symbol">${icon(symbol)}</span><h2>${title}</h2>${content}</div>`;
}

function firstMessage({ config, reader }: Frame): Html {
  if (reader.viewer.role !== 'owner') return html`<p>They appear here as soon as they are sent.</p>`;
  const [open] = openTypes(config);
  const type = open ?? [...config.types.values()][0];
  return html`<p>Send the first one from your project's folder:</p>
${type && html`<pre>${sendCommand(type)}</pre>`}${open && byForm(config, open)}`;
}

function sendCommand({ name, fields }: MessageType): string {
  const required = fields.filter((field) => field.required);
  const options = (required.length ? required : fields.slice(-1)).map((field) => {
    const [value = '@PATH'] = KINDS[field.kind].samples(field, 'Hello').valid;
    const option = `${field.name}=${value}`;
    return `--field ${/^[\w=@.:/-]+$/.test(option) ? option : JSON.stringify(option)}`;
  });
  return `npx hookpost send ${name} ${options.join(' ') || '--file message.json'}`;
}

function byForm(config: Config, type: MessageType): Html {
  if (config.env.firebaseProjectId && !config.relay.url)
    return html`<p>Or publish the form and the script that <code>hookpost init</code> put in <code>public/</code>.</p>`;
  const action = `${config.relay.url ?? 'https://YOUR-RELAY'}/f/${type.name}`;
  return html`<p>Or point a form of yours at the relay:</p><pre>${`<form method="post"\n  action="${action}">`}</pre>`;
}
