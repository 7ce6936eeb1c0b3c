import { type LinkTo, viewOfFile } from '../../messages/files/attachment.js';
import { checkNamed, memberIn } from '../../queue/marks.js';
import {
  type Click,
  contentOf,
  eventOf,
  isNewer,
  type Message,
  type Note,
  stateOf,
} from '../../queue/message.js';
import { formatDuration } from '../../support/units/duration.js';
import { spamReasonOf } from './spam.js';

export function iso(ms: number): string;
export function iso(ms: number | undefined): string | undefined;
export function iso(ms: number | undefined): string | undefined {
  return ms === undefined ? undefined : new Date(ms).toISOString();
}

/** How long ago an ISO time was, such as `3h`. */
export function ageOf(time: string, now: number): string {
  return formatDuration(now - Date.parse(time));
}

export function byWhom({ by, name }: Pick<Click, 'by' | 'name'>): string {
  if (memberIn(by)) return `by ${memberIn(by)}`;
  return name ? `by ${name} (${by})` : `by ${by}`;
}

function withIsoTime<Each extends Click>(click: Each | undefined) {
  return click && ({ ...click, at: iso(click.at) } as Omit<Each, 'at'> & { at: string });
}

function viewOfNote({ reply, ...note }: Note) {
  return { ...note, at: iso(note.at), reply: reply && { ...reply, sentAt: iso(reply.sentAt) } };
}

/** Who wrote a note or a reply, and when, on one line. */
export function headingOf({ reply, ...note }: Note, timeOf = (ms: number) => iso(ms)): string {
  const written = `${byWhom(note)} at ${timeOf(note.at)}`;
  if (!reply) return `Note ${written}`;
  return `Reply to ${reply.to} ${written} (${[reply.state, reply.reason].filter(Boolean).join(': ')})`;
}

/** A message as `show --json` and `list --json` print it. */
export function viewOf(message: Message, linkTo?: LinkTo) {
  const tracking = isNewer(message) ? undefined : message.hookpost;
  const state = stateOf(message);
  const { eventJson: _, ...content } = contentOf(message);
  const destinations = Object.entries(tracking?.to ?? {}).map(([name, delivery]) => ({
    name,
    state: delivery.skipped ? 'skipped' : delivery.state,
    attempts: delivery.attempts,
    reason: delivery.reason,
    partsSent: delivery.sent?.parts,
    nextTryAt: state === 'pending' ? iso(delivery.dueAt) : undefined,
    finishedAt: iso(delivery.finishedAt),
  }));
  const reasons = destinations.flatMap(({ name, state: own, reason }) =>
    reason && own !== 'skipped' ? `${name}: ${reason}` : [],
  );
  return {
    id: message.id,
    state,
    createdAt: iso(message.createdAt),
    ...content,
    event: eventOf(message),
    payload: message.payload ?? null,
    files: message.files?.map((file) => viewOfFile(file, linkTo)),
    reason: tracking?.reason ?? (reasons.join('; ') || undefined),
    mark: withIsoTime(tracking?.mark),
    spamReason: spamReasonOf(message),
    released: withIsoTime(tracking?.released),
    unverified: tracking?.unverified,
    retried: withIsoTime(tracking?.retried),
    notes: tracking?.notes?.map(viewOfNote),
    route: tracking?.route,
    destinations,
    attempts: (tracking?.history ?? []).map((attempt) => ({ ...attempt, at: iso(attempt.at) })),
  };
}

export type MessageView = ReturnType<typeof viewOf>;

/** What has become of a message, in words, for a terminal and for Slack alike. */
export function fateRows({
  state,
  reason,
  mark,
  spamReason,
  released,
  retried,
  route,
  destinations,
}: MessageView): [label: string, value: string][] {
  const who = (click: NonNullable<MessageView['retried']>) => `${byWhom(click)} at ${click.at}`;
  const rows: [string, string][] = [
    ['State', reason && !destinations.length ? `${state}: ${reason}` : state],
  ];
  if (mark && checkNamed(mark.by)) rows.push(['Held', `at ${mark.at}, because ${spamReason}`]);
  else if (mark) rows.push(['Marked', `${mark.as} ${who(mark)}`]);
  if (released) rows.push(['Marked', `not spam ${who(released)}`]);
  if (retried) rows.push(['Retried', who(retried)]);
  if (route) rows.push(['Route', route]);
  for (const { name, state: own, finishedAt, nextTryAt, reason: why } of destinations) {
    const due = nextTryAt ? `, due ${nextTryAt}` : '';
    const when = finishedAt ? ` at ${finishedAt}` : due;
    rows.push([`To ${name}`, `${own}${when}${why ? ` (${why})` : ''}`]);
  }
  return rows;
}
