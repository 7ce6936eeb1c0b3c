// What every signed-in page has around it: the views, what is wrong, and what the last action did.
import { html } from 'hono/html';
import type { Config } from '../../config/config.js';
import { MOST_COUNTED } from '../../operations/status/counts.js';
import { type Health, problemsIn } from '../../operations/status/health.js';
import type { Totals } from '../../queue/store.js';
import type { Html } from '../../support/server/page.js';
import type { Reader } from '../context.js';
import { listPath } from '../paths.js';
import type { View } from '../query.js';
import { BRAND, htmlDocument } from './document.js';
import { type Icon, icon } from './icons.js';
import { csrfField, VIEW_NAMES } from './parts.js';

export interface Frame {
  /** Only what the reader may know of. */
  config: Config;
  reader: Reader;
  health: Health;
  totals: Totals;
  /** What the action that led here did. */
  outcome: string;
}

type Place = View | 'overview';

const PROBLEMS_NAMED = 3;

export function layout(frame: Frame, place: Place, title: string, content: Html): Html {
  const { reader, outcome } = frame;
  const { base, times, viewer } = reader;
  const body = html`<a class="skip" href="#content">Skip to the content</a>
<div class="shell">
<header class="side">
<a class="brand" href="${base}">${BRAND}</a>
${navigation(frame, place)}
<form class="account" method="post" action="${base}/sign-out">${csrfField(reader)}
<span>${viewer.name ?? 'Signed in'}</span><button class="button quiet">Sign out</button>
</form>
</header>
<main id="content" tabindex="-1">
${problemBanner(frame, place)}
${outcome && html`<p class="banner done" role="status">${icon('check')}<span>${outcome}</span></p>`}
${content}
<p class="zone" id="zone" data-zone="${times.zone.name}" data-action="${base}/zone">Times are in ${times.zone.name.replaceAll('_', ' ')}.
${place !== 'overview' && html`<noscript><a href="${base}/overview#zone">Change the time zone</a></noscript>`}</p>
</main>
</div>`;
  return htmlDocument(title, body, `${base}/script.js`);
}

function navigation({ reader, health, totals }: Frame, place: Place): Html {
  const link = (to: Place, symbol: Icon, count?: number) => {
    const href = to === 'overview' ? `${reader.base}/overview` : listPath(reader, { view: to });
    const name = to === 'overview' ? 'Overview' : VIEW_NAMES[to];
    const number = count && count >= MOST_COUNTED ? `${MOST_COUNTED - 1}+` : count;
    return html`<a href="${href}" class="to-${to}" ${to === place && html`aria-current="page"`}>${icon(symbol)}<span>${name}</span> ${count !== undefined && html`<span class="count ${count ? '' : 'none'}">${number}</span>`}</a>`;
  };
  const { pending, failed, spam } = health.counts;
  return html`<nav aria-label="Inbox">
${link('all', 'tray', totals.all)}${link('to-handle', 'circle', totals.toHandle)}${link('waiting', 'clock', pending)}
${link('failed', 'warning', failed)}${link('spam', 'ban', spam)}${link('overview', 'chart')}
</nav>`;
}

function problemBanner({ reader, health }: Frame, place: Place): Html | undefined {
  const titles = problemsIn(health);
  if (!titles.length) return undefined;
  const named = titles.slice(0, PROBLEMS_NAMED);
  if (titles.length > PROBLEMS_NAMED) named.push(`and ${titles.length - PROBLEMS_NAMED} more`);
  const link = place !== 'overview' && html`<a href="${reader.base}/overview">See what to do</a>`;
  return html`<p class="banner problem">${icon('warning')}<span>${named.join(' · ')}</span> ${link}</p>`;
}
