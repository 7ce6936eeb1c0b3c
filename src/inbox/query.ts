// What the list shows, as an address or a form says it.
import type { Config } from '../config/config.js';
import type { Search } from '../operations/messages/find.js';
import type { State } from '../queue/message.js';
import { type Position, readPosition, spellPosition } from '../queue/query.js';
import { mistake } from '../support/errors.js';
import { excerpt } from '../support/text/text.js';
import { addDays, isDay, type Zone } from '../support/units/zone.js';

const VIEWS = ['all', 'to-handle', 'waiting', 'failed', 'spam', 'delivered'] as const;
export type View = (typeof VIEWS)[number];

const STATE_OF: Partial<Record<View, State>> = {
  waiting: 'pending',
  failed: 'failed',
  spam: 'spam',
  delivered: 'delivered',
};

/** So many pages can be gone back by a link. */
const LONGEST_TRAIL = 20;

export interface ListQuery {
  view: View;
  q?: string;
  type?: string;
  /** The first and the last day. */
  from?: string;
  to?: string;
  /** Where each page after the first began, up to this one. */
  trail?: Position[];
}

export function parseQuery(parameters: URLSearchParams): ListQuery {
  const given = (name: string) => parameters.get(name)?.trim() || undefined;
  const state = given('state') ?? 'all';
  const view = VIEWS.find((each) => each === state || STATE_OF[each] === state);
  if (!view) throw mistake(`There is no view "${excerpt(state, 40)}". There are: ${VIEWS.join(', ')}.`);
  const [from, to] = [given('from'), given('to')];
  const badDay = [from, to].find((day) => day && !isDay(day));
  if (badDay) throw mistake(`"${excerpt(badDay, 40)}" is not a date such as 2026-01-31.`);
  if (from && to && from > to)
    throw mistake(`The first day, ${from}, is later than the last, ${to}. Swap them.`);
  return {
    view,
    q: given('q'),
    type: given('type'),
    from,
    to,
    trail: parameters.getAll('after').map(toPosition),
  };
}

/** The list on which a form stood, or from which its message was opened. */
export function listOf(form: URLSearchParams): ListQuery {
  return parseQuery(new URLSearchParams(form.get('list') ?? ''));
}

function toPosition(text: string): Position {
  const position = readPosition(text);
  if (!position) throw mistake('This address names no page of the list.');
  return position;
}

/** With its `?`, or empty. */
export function queryString({ view, q, type, from, to, trail = [] }: ListQuery): string {
  const named = Object.entries({ state: view === 'all' ? undefined : view, q, type, from, to });
  const parameters = new URLSearchParams(
    named.filter((entry): entry is [string, string] => Boolean(entry[1])),
  );
  for (const position of trail.slice(-LONGEST_TRAIL)) parameters.append('after', spellPosition(position));
  return parameters.size ? `?${parameters}` : '';
}

export function isFiltered({ q, type, from, to }: ListQuery): boolean {
  return Boolean(q || type || from || to);
}

export function searchOf(
  { types }: Config,
  { view, q, type, from, to, trail }: ListQuery,
  zone: Zone,
): Search {
  return {
    state: STATE_OF[view],
    toHandle: view === 'to-handle',
    text: q,
    types,
    type,
    since: from ? zone.startOf(from) : undefined,
    until: to ? zone.startOf(addDays(to, 1)) : undefined,
    after: trail?.at(-1),
  };
}
