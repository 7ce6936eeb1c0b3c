// A signed body as JSON. Its sender cannot be asked for another, so whatever it is, it is kept.
import { parseExact } from '../../support/text/exact-json.js';
import { decodeJson } from '../http/body/json.js';

export interface Event {
  json: string;
  /** What `json` holds. */
  value: unknown;
}

export function eventIn(body: Buffer, isForm: boolean): Event {
  const { text } = decodeJson(body);
  return asJson(text) ?? (isForm ? eventInForm(text) : eventFor(text));
}

/** GitHub can send its JSON as a form's `payload`. Any other form becomes an object. */
function eventInForm(text: string): Event {
  const form = new URLSearchParams(text);
  const payload = form.size === 1 ? asJson(form.get('payload') ?? '') : undefined;
  if (payload) return payload;
  const byName = new Map<string, string[]>();
  for (const [name, value] of form) {
    const values = byName.get(name) ?? [];
    values.push(value);
    byName.set(name, values);
  }
  const fields = [...byName].map(([name, values]) => [name, values.length > 1 ? values : values[0]]);
  return eventFor(Object.fromEntries(fields));
}

function asJson(json: string): Event | undefined {
  const value = parseExact(json);
  return value === undefined ? undefined : { json, value };
}

function eventFor(value: unknown): Event {
  return { json: JSON.stringify(value), value };
}
