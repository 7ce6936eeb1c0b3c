import { single, wordOf } from '../values.js';
import type { Kind, Named, Reader } from './kind.js';
import { float } from './literals.js';

export interface NumberRule extends Named {
  kind: 'number';
  min?: number;
  max?: number;
}

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** A thousand in English, and one in German. */
const AMBIGUOUS = /^[+-]?[1-9]\d?\d?,\d{3}$/;
/** As in 1,000.50, 1.000,50, 1 000 and 1'000. */
const GROUPED = /^[+-]?[1-9]\d?\d?([,.'\s])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?$/;

function toNumber(value: unknown): unknown {
  const word = wordOf(value);
  if (PLAIN.test(word)) return Number(word);
  const separator = GROUPED.exec(word)?.[1] ?? '';
  const plain = word.replaceAll(separator, '').replace(',', '.');
  return PLAIN.test(plain) && !AMBIGUOUS.test(word) ? Number(plain) : value;
}

export const numberReader: Reader<NumberRule> = {
  read: (values) => single(values.map(toNumber)),
  check(value, { min = -Infinity, max = Infinity }) {
    if (AMBIGUOUS.test(wordOf(value)))
      return ['TYPE_NUMERIC', 'is ambiguous, and must be written as in 1000 or 1.5'];
    if (!Number.isFinite(value)) return ['TYPE_NUMERIC', 'must be a number, as in 1000 or 1.5'];
    if (Number(value) < min) return ['OUT_OF_RANGE', `must be at least ${min}`];
    if (Number(value) > max) return ['OUT_OF_RANGE', `must be at most ${max}`];
  },
};

export const number: Kind<NumberRule> = {
  settings: (of) => ({ min: of.bound, max: of.bound }),
  helpers: () => [
    `function hookpostNumber(value, min, max) {
  return value is number && value >= min && value <= max;
}`,
  ],
  condition({ min = -Number.MAX_VALUE, max = Number.MAX_VALUE }, value) {
    const inRange = Math.min(Math.max(0, min), max);
    return `hookpostNumber(${value(float(inRange))}, ${float(min)}, ${float(max)})`;
  },
  cost: () => 28,
  // With type="number", browsers drop a comma or read it by their own language. A phone's digits have no minus.
  input: ({ min = -1 }) => ({
    as: 'line',
    attributes: { type: 'text', ...(min >= 0 && { inputmode: 'decimal' }) },
  }),
  samples: ({ min = -Number.MAX_VALUE, max = Number.MAX_VALUE }) => ({
    valid: [Math.min(Math.max(1, min), max), min, max],
    invalid: ['1', ...[min - 1, max + 1].filter((value) => value < min || value > max)],
  }),
};
