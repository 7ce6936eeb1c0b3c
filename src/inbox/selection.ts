// The messages that a form has chosen for an action.
import { mistake } from '../support/errors.js';
import { type ListQuery, listOf } from './query.js';

const MOST_SELECTED = 200;

export interface Selection {
  ids: string[];
  /** The list that they were chosen from. */
  query: ListQuery;
  /** It was chosen on its own page. */
  isOpened: boolean;
}

export function selectionOf(form: URLSearchParams): Selection {
  const ids = [...new Set(form.getAll('id'))];
  if (ids.length > MOST_SELECTED) throw mistake(`Select at most ${MOST_SELECTED} messages at a time.`);
  return { ids, query: listOf(form), isOpened: form.has('opened') };
}

/** Only those fields of a form that make its selection. */
export function selectionFields(form: URLSearchParams): URLSearchParams {
  return new URLSearchParams([...form].filter(([name]) => ['id', 'list', 'opened'].includes(name)));
}
