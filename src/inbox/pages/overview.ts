import { html } from 'hono/html';
import { may } from '../../access/viewer.js';
import type { DayCounts } from '../../operations/status/counts.js';
import type { DestinationStatus } from '../../operations/status/destination.js';
import { failedTitle, type Health, type Problem } from '../../operations/status/health.js';
import { REFUSAL_CURES, type RefusalStatus } from '../../operations/status/refusals.js';
import { REFUSALS_SHOWN } from '../../operations/status/status.js';
import type { State } from '../../queue/message.js';
import type { Html } from '../../support/server/page.js';
import { formatDuration } from '../../support/units/duration.js';
import type { Reader } from '../context.js';
import { listPath, messagePath } from '../paths.js';
import { chart, STACKED } from './chart.js';
import { icon } from './icons.js';
import { type Frame, layout } from './layout.js';
import { advice, badge, csrfField, STATE_NAMES } from './parts.js';

const DESTINATION_BADGES: Record<DestinationStatus['state'], [State, string]> = {
  ok: ['delivered', 'OK'],
  paused: ['pending', 'Paused'],
  held: ['failed', 'Held'],
  untried: ['failed', 'Held'],
  failing: ['failed', 'Failing'],
  'rate-limited': ['pending', 'Rate-limited'],
  'not-connected': ['failed', 'Not connected'],
  'not-set': ['spam', 'Not set here'],
};

export function overviewPage(frame: Frame, days: DayCounts[], refusals: RefusalStatus[]): Html {
  const { reader, health } = frame;
  const totals = STACKED.map((state) => {
    const total = days.reduce((sum, { counts }) => sum + counts[state], 0);
    return html`<div class="${state}"><dt>${STATE_NAMES[state]}</dt><dd>${total.toLocaleString('en')}</dd></div>`;
  });
  const content = html`<div class="heading"><h1>Overview</h1></div>
<div class="stack">
<section class="card" aria-labelledby="delivery"><h2 id="delivery">Delivery</h2>
<ul class="items">${postmanItem(health)}${health.destinations.map((each) => destinationItem(reader, each))}
${otherItems(reader, health)}</ul>
</section>
<section class="card" aria-labelledby="days"><h2 id="days">The last ${days.length} days</h2>
<dl class="totals">${totals}</dl>
${chart(days, reader.times)}
</section>
${refusalList(reader, refusals)}
${zoneForm(reader)}
</div>`;
  return layout(frame, 'overview', 'Overview', content);
}

function otherItems(reader: Reader, { counts, others }: Health): Html[] {
  const failed = html`<li><div><h3>${failedTitle(counts.failed)}</h3>
<p>Failed messages are kept, each with its reason. Mend that, and retry them.</p></div>
<a class="button" href="${listPath(reader, { view: 'failed' })}">Show them</a></li>`;
  const items = others.map(
    (problem) => html`<li><div><h3>${problem.title}</h3>${explanation(problem)}</div>
${problem.messageId && html`<a class="button" href="${messagePath(reader, problem.messageId)}">Show one</a>`}</li>`,
  );
  return counts.failed ? [...items, failed] : items;
}

function explanation({ reason, cure }: Partial<Problem>): Html {
  return html`${reason && html`<p class="reason">${advice(reason)}</p>`}${cure && html`<p>${advice(cure)}</p>`}`;
}

function postmanItem({ postman: { lastRunAt, isHere, problem } }: Health): Html {
  let when = 'No postman has run on this queue yet.';
  if (isHere) when = 'It runs in this server.';
  else if (lastRunAt) when = `It last noted a run ${formatDuration(Date.now() - lastRunAt)} ago.`;
  return html`<li><div><h3>The postman ${problem ? badge('failed', 'Not running') : badge('delivered', 'Running')}</h3>
<p>${when}</p>${problem && explanation(problem)}</div></li>`;
}

function destinationItem(reader: Reader, destination: Health['destinations'][number]): Html {
  const { name, kind, state, reason, since, problem } = destination;
  const button = (verb: 'pause' | 'resume', label: string, as = '') =>
    html`<form method="post" action="${reader.base}/destinations/${name}/${verb}">${csrfField(reader)}
<button class="button" name="as" value="${as}">${icon(verb === 'pause' ? 'pause' : 'play')}${label}<span class="unseen"> ${name}</span></button></form>`;
  const buttons = html`<div class="buttons">${(state === 'held' || state === 'failing') && button('resume', 'Try now', 'try')}
${state === 'paused' ? button('resume', 'Resume') : button('pause', 'Pause')}</div>`;
  return html`<li><div><h3>${name} <span class="tag">${kind}</span> ${badge(...DESTINATION_BADGES[state])}
${since && html`<span class="small">since ${reader.times.short(Date.parse(since))}</span>`}</h3>
${explanation(problem ?? { reason })}</div>
${may(reader.viewer, 'pause') && buttons}</li>`;
}

function refusalList({ times }: Reader, refusals: RefusalStatus[]): Html {
  const items = refusals
    .slice(0, REFUSALS_SHOWN)
    .map(({ type, code, origin, field, kind, count, lastAt, nearest }) => {
      const cure = [nearest && `The nearest type is ${nearest}.`, REFUSAL_CURES[code]]
        .filter(Boolean)
        .join(' ');
      return html`<li><div><h3>${count.toLocaleString('en')} × <code>${code}</code> <bdi class="tag">${type}</bdi>
<span class="small">last ${times.short(Date.parse(lastAt))}</span></h3>
${origin !== undefined && html`<p class="reason">From <bdi>${origin}</bdi></p>`}
${field !== undefined && html`<p class="reason">In the field <bdi>${field}</bdi></p>`}
${kind !== undefined && html`<p class="reason">Of the kind <bdi>${kind}</bdi></p>`}
${explanation({ cure })}</div></li>`;
    });
  const more = refusals.length - items.length;
  return html`<section class="card" aria-labelledby="refusals"><h2 id="refusals">Recent refusals</h2>
${items.length ? html`<ul class="items">${items}</ul>` : html`<p class="small">The relay has turned nothing away in the last 7 days.</p>`}
${more > 0 && html`<p class="small"><code>hookpost status --json</code> has ${more} more.</p>`}
</section>`;
}

/** Without JavaScript, a browser cannot tell its zone. */
function zoneForm(reader: Reader): Html {
  const own = reader.times.zone.name;
  const zones = new Set([own, 'UTC', ...Intl.supportedValuesOf('timeZone')]);
  return html`<noscript><form class="buttons" method="post" action="${reader.base}/zone">${csrfField(reader)}
<label>Time zone <select name="zone">${[...zones].map((zone) => html`<option>${zone}</option>`)}</select></label>
<button class="button">Change</button></form></noscript>`;
}
