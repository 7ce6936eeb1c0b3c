// The request that a webhook gets: the whole message, or the owner's `body` with a card's values in it.
import type { Card } from '../../messages/cards/card.js';
import { fillBody, valuesOf } from '../../messages/cards/template.js';
import { JsonText, stringifyExact } from '../../support/text/exact-json.js';
import { isRecord } from '../../support/text/json.js';
import type { OutgoingMessage } from '../carrier.js';
import type { WebhookDestination } from './settings.js';

/** A card where the destination has a `body`. */
export type Given = Card | OutgoingMessage;

export function requestOf(given: Given, { method, headers = {}, format, body }: WebhookDestination) {
  const content = body ? fillBody(body, valuesOf(given as Card)) : given;
  const own = Object.entries(headers).map(([name, value = '']) => [name.toLowerCase(), value]);
  const type = format === 'form' ? 'application/x-www-form-urlencoded' : 'application/json';
  return {
    method: method ?? 'POST',
    headers: { 'content-type': type, ...Object.fromEntries(own) } as Record<string, string>,
    body: format === 'form' ? String(new URLSearchParams(pairsOf(content))) : stringifyExact(content),
  };
}

/** What is nested gets brackets, as in `lead[email]`. A list of plain values repeats its name, as a form does. */
function pairsOf(value: unknown, name?: string): [string, string][] {
  const nested = (item: unknown, key: string | number) =>
    pairsOf(item, name ? `${name}[${key}]` : String(key));
  if (value instanceof JsonText) return pairsOf(value.compact, name);
  if (Array.isArray(value))
    return value.flatMap((item, index) =>
      typeof item === 'object' ? nested(item, index) : pairsOf(item, name),
    );
  if (isRecord(value)) return Object.entries(value).flatMap(([key, item]) => nested(item, key));
  return value === undefined ? [] : [[name ?? '', String(value ?? '')]];
}
