// The kinds `text`, `email`, `url` and `tel`.
import { matches, PATTERNS } from '../patterns.js';
import { cleanText, single } from '../values.js';
import {
  type Control,
  EMPTY,
  type Kind,
  type Named,
  type Problem,
  type Reader,
  type Samples,
} from './kind.js';
import { quote } from './literals.js';

export interface TextRule extends Named {
  kind: 'text' | 'email' | 'url' | 'tel';
  max: number;
}

/** As in www.example.com/about. */
const BARE_ADDRESS = /^[^\s/:@]+\.\p{L}[\p{L}\d-]+(:\d+)?([/?#]|$)/u;

function tidy(value: unknown, kind: TextRule['kind']): unknown {
  if (typeof value !== 'string') return value;
  const text = cleanText(kind === 'text' ? value : value.trim());
  return kind === 'url' && BARE_ADDRESS.test(text) ? `https://${text}` : text;
}

const MISMATCHES: Record<Exclude<TextRule['kind'], 'text'>, Problem> = {
  email: ['TYPE_EMAIL', 'must be an email address'],
  url: ['TYPE_URL', 'must be a web address, as in https://example.com'],
  tel: ['TYPE_TEL', 'must be a phone number'],
};

export const textReader: Reader<TextRule> = {
  read: (values, { kind }) => single(values.map((value) => tidy(value, kind))),
  check(value, { kind, max, required }) {
    if (typeof value !== 'string') return ['TYPE_TEXT', 'must be text'];
    if (value.length > max) return ['TOO_LONG', `must be at most ${max} characters`];
    if (required && matches('blank', value)) return EMPTY;
    if (kind !== 'text' && value && !matches(kind, value)) return MISMATCHES[kind];
  },
};

export const text: Kind<TextRule> = {
  settings: (of) => ({ max: of.length(10_000) }),
  helpers,
  condition,
  cost: ({ required }) => (required ? 28 : 19),
  // No `maxlength`: it would silently cut what a visitor pastes, where Hookpost says that it is too long.
  input: (field) => (field.max > 500 || field.name === 'message' ? { as: 'area' } : line(field)),
  samples: ({ max }, words) => ({
    valid: [words.slice(0, max), 'x'.repeat(max)],
    invalid: ['x'.repeat(max + 1)],
  }),
};

export const email: Kind<TextRule> = {
  settings: (of) => ({ max: of.length(254) }),
  helpers,
  condition,
  cost: patternCost,
  input: line,
  samples: ({ max }) => patternSamples('test@example.com', 'a@b.c', max),
};

export const url: Kind<TextRule> = {
  settings: (of) => ({ max: of.length(2048) }),
  helpers,
  condition,
  cost: patternCost,
  // With type="url", the browser would refuse a bare address.
  input: () => ({ as: 'line', attributes: { type: 'text', inputmode: 'url', autocapitalize: 'none' } }),
  samples: ({ max }) => patternSamples('https://example.com', 'http://a', max),
};

export const tel: Kind<TextRule> = {
  settings: (of) => ({ max: of.length(100) }),
  helpers,
  condition,
  cost: patternCost,
  input: () => ({ as: 'line', attributes: { type: 'tel', autocomplete: 'tel' } }),
  samples: ({ max }) => patternSamples('+1 (312) 555-0142', '5550142', max),
};

const HELPER_NAMES = { text: 'hookpostText', email: 'hookpostEmail', url: 'hookpostUrl', tel: 'hookpostTel' };

function condition({ kind, max, required }: TextRule, valueOr: (standIn: string) => string): string {
  const value = valueOr("''");
  return `${HELPER_NAMES[kind]}(${value}, ${max})${required ? ` && hookpostFilled(${value})` : ''}`;
}

function helpers({ kind, required }: TextRule): string[] {
  const shape = kind === 'text' ? '' : ` && value.matches(${quote(`(${PATTERNS[kind]})?`)})`;
  const own = `function ${HELPER_NAMES[kind]}(value, max) {
  return value is string && value.size() <= max${shape};
}`;
  const filled = `function hookpostFilled(value) {
  return !value.matches(${quote(PATTERNS.blank)});
}`;
  return required ? [own, filled] : [own];
}

function patternSamples(usual: string, shortest: string, max: number): Samples {
  const valid = [usual, shortest.padEnd(max, 'x')].filter(({ length }) => length <= max);
  return { valid, invalid: ['?', shortest.padEnd(max + 1, 'x')] };
}

function patternCost({ required }: TextRule): number {
  return required ? 33 : 24;
}

function line({ kind, name }: TextRule): Control {
  const isKnown = name === 'name' || name === 'email';
  return { as: 'line', attributes: { type: kind, ...(isKnown && { autocomplete: name }) } };
}
