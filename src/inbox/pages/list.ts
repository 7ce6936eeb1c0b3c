import { html } from 'hono/html';
import { may } from '../../access/viewer.js';
import type { Page } from '../../operations/messages/find.js';
import type { Html } from '../../support/server/page.js';
import { mostExported } from '../export.js';
import { listPath, withParameter } from '../paths.js';
import { isFiltered, type ListQuery, queryString, type View } from '../query.js';
import { emptyList } from './empty.js';
import { icon } from './icons.js';
import { type Frame, layout } from './layout.js';
import { type Action, actionButton, messagesForm, VIEW_NAMES } from './parts.js';
import { listRow } from './row.js';

const ACTIONS: Record<View, Action[]> = {
  all: ['handled', 'retry', 'not-spam', 'spam', 'delete'],
  'to-handle': ['handled', 'retry', 'spam', 'delete'],
  waiting: ['retry', 'handled', 'spam', 'delete'],
  failed: ['retry', 'handled', 'spam', 'delete'],
  spam: ['not-spam', 'spam', 'delete'],
  delivered: ['handled', 'spam', 'delete'],
};

export function listPage(frame: Frame, query: ListQuery, page: Page, allSelected: boolean): Html {
  const title = VIEW_NAMES[query.view];
  const exportPath = `${frame.reader.base}/export.csv${queryString({ ...query, trail: [] })}`;
  const hasRows = page.messages.length > 0;
  const most = mostExported(frame.config);
  const bound = page.next && most < Infinity && ` (up to ${most.toLocaleString('en')})`;
  const content = html`<div class="heading"><h1>${title}</h1>
${hasRows && html`<a class="button" href="${exportPath}">${icon('download')}Export CSV${bound}</a>`}</div>
${filters(frame, query)}
${hasRows ? rows(frame, query, page, allSelected) : emptyList(frame, query, page)}
${pager(frame, query, page)}`;
  return layout(frame, query.view, title, content);
}

function filters({ config, reader }: Frame, query: ListQuery): Html {
  const { view, q, type, from, to } = query;
  const types = [...new Set([...config.types.keys(), ...(type ? [type] : [])])];
  return html`<form class="filters" action="${reader.base}" role="search">
${view !== 'all' && html`<input type="hidden" name="state" value="${view}">`}
<div class="search"><button aria-label="Search">${icon('search')}</button>
<input type="search" name="q" value="${q}" aria-label="Words to search for" placeholder="Search names, addresses and text" maxlength="500"></div>
<details class="narrow" ${Boolean(type || from || to) && 'open'}>
<summary class="button">Filter</summary>
<div>
<label>Type <select name="type"><option value="">Any</option>
${types.map((name) => html`<option ${name === type && 'selected'}>${name}</option>`)}</select></label>
<label>From <input type="date" name="from" value="${from}"></label>
<label>To <input type="date" name="to" value="${to}"></label>
<button class="button">Apply</button>
</div>
</details>
${isFiltered(query) && html`<a class="button quiet" href="${listPath(reader, { view })}">Clear</a>`}
</form>`;
}

function rows(frame: Frame, query: ListQuery, { messages }: Page, allSelected: boolean): Html {
  const list = html`<ul class="rows">${messages.map((message) => listRow(frame, query, message, allSelected))}</ul>`;
  if (!may(frame.reader.viewer, 'edit')) return html`<div class="card list">${list}</div>`;
  const here = listPath(frame.reader, query);
  const selectAll = withParameter(here, 'select', 'all');
  const labelOf = (action: Action) =>
    query.view === 'spam' && action === 'spam' ? 'Confirm spam' : undefined;
  // Enter on a checkbox presses a form's first button, and skips one that is disabled. This one does nothing.
  const content = html`<button formmethod="dialog" class="unseen" tabindex="-1" aria-hidden="true"></button>
<div class="toolbar" id="actions" tabindex="-1">
<label class="pick" hidden><input type="checkbox" id="select-all"><span class="unseen">Select all</span></label>
<noscript><a class="button quiet" href="${allSelected ? here : selectAll}">Select ${allSelected ? 'none' : 'all'}</a></noscript>
<span id="selected" role="status"></span>
<div class="buttons">${ACTIONS[query.view].map((action) => actionButton(action, labelOf(action), 'quiet'))}</div>
</div>
${list}
<a class="skip" href="#actions">Back to the actions</a>`;
  return messagesForm(frame.reader, query, 'card list', content);
}

function pager({ reader }: Frame, query: ListQuery, { next, isCutShort }: Page): Html | undefined {
  const { trail = [] } = query;
  const newer = listPath(reader, { ...query, trail: trail.slice(0, -1) });
  const older = next && listPath(reader, { ...query, trail: [...trail, next] });
  if (!older && !trail.length) return undefined;
  return html`<nav class="pager" aria-label="Pages">
${trail.length > 0 && html`<a class="button" rel="prev" href="${newer}">${icon('left')}Newer</a>`}
<p>${next && isCutShort && html`Searched back to ${reader.times.full(next.createdAt)}.`}</p>
${older && html`<a class="button" rel="next" href="${older}">${isCutShort ? 'Search further' : 'Older'}${icon('right')}</a>`}
</nav>`;
}
