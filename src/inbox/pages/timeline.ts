// What has happened to a message: first what people and checks did, and then each destination's part.
import { html } from 'hono/html';
import { OWNER } from '../../access/sign-ins.js';
import { byWhom, type MessageView } from '../../operations/messages/view.js';
import { CLI, checkNamed, IMPORT } from '../../queue/marks.js';
import type { State } from '../../queue/message.js';
import type { Html } from '../../support/server/page.js';
import type { Reader } from '../context.js';
import { badge } from './parts.js';

interface Event {
  at: string;
  text: string;
  tone?: State;
  detail?: string;
}

const RESULTS: Partial<Record<string, [text: string, tone: State]>> = {
  accepted: ['Accepted', 'delivered'],
  refused: ['Refused', 'failed'],
  unavailable: ['Not reached', 'pending'],
  'rate-limited': ['Asked to slow down', 'pending'],
  held: ['Turned away', 'pending'],
  dropped: ['Dropped', 'spam'],
  skipped: ['Skipped', 'spam'],
};

const PLACES: Partial<Record<string, string>> = {
  [OWNER]: 'in the inbox',
  [CLI]: 'on the command line',
  [IMPORT]: 'by an import',
  hand: 'by hand, in the queue',
};

export function whoIs(click: { by: string; name?: string }): string {
  return PLACES[click.by] ?? byWhom(click);
}

export function timeline(reader: Reader, view: MessageView): Html {
  const names = new Set([
    ...view.destinations.map(({ name }) => name),
    ...view.attempts.map((each) => each.destination),
  ]);
  const isUnrouted = view.state === 'pending' && !names.size;
  return html`<section class="card" aria-labelledby="timeline"><h2 id="timeline">Timeline</h2>
${eventList(reader, ownEvents(view))}
${isUnrouted && html`<p class="small">No postman has picked it up yet.</p>`}
${[...names].map((name) => atDestination(reader, view, name))}
</section>`;
}

function ownEvents({ createdAt, mark, released, retried, spamReason }: MessageView): Event[] {
  const events: Event[] = [];
  if (mark && checkNamed(mark.by))
    events.push({ at: mark.at, text: 'Held as spam', tone: 'spam', detail: spamReason });
  else if (mark) events.push({ at: mark.at, text: `Marked as ${mark.as} ${whoIs(mark)}` });
  if (released) events.push({ at: released.at, text: `Marked as not spam ${whoIs(released)}` });
  if (retried) events.push({ at: retried.at, text: `Retried ${whoIs(retried)}` });
  return [{ at: createdAt, text: 'Received' }, ...events.sort((a, b) => a.at.localeCompare(b.at))];
}

function atDestination(reader: Reader, view: MessageView, name: string): Html {
  const {
    state = 'dropped',
    nextTryAt,
    finishedAt,
    reason,
  } = view.destinations.find((each) => each.name === name) ?? {};
  const attempts = view.attempts.filter(({ destination }) => destination === name);
  const events = attempts.map(({ at, result, status, reason: why }): Event => {
    const [text, tone] = RESULTS[result] ?? [result];
    const code = status && result !== 'accepted' && !why?.includes(String(status)) && `status ${status}`;
    return { at, text, tone, detail: [why, code].filter(Boolean).join(', ') };
  });
  if (state === 'failed' && finishedAt && attempts.at(-1)?.result !== 'refused')
    events.push({ at: finishedAt, text: 'Given up', tone: 'failed', detail: reason });
  if (state === 'delivered' && finishedAt && !attempts.length)
    events.push({ at: finishedAt, text: 'Accepted', tone: 'delivered' });
  if (nextTryAt)
    events.push({ at: nextTryAt, text: Date.parse(nextTryAt) > Date.now() ? 'Next try' : 'Due' });
  return html`<h3>${name} ${badgeOf(state, view.state)}</h3>${events.length > 0 && eventList(reader, events)}`;
}

function badgeOf(own: string, ofMessage: State): Html {
  if (own === 'delivered' || own === 'failed') return badge(own);
  return own === 'pending' && ofMessage === 'pending' ? badge(own) : badge('spam', 'Not sent');
}

function eventList({ times }: Reader, events: Event[]): Html {
  return html`<ol class="events">${events.map(
    ({ at, text, tone, detail }) =>
      html`<li class="${tone}"><b>${text}</b> ${detail && html`<bdi>${detail}</bdi>`} ${times.full(Date.parse(at))}</li>`,
  )}</ol>`;
}
