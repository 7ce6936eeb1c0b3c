import { single, wordOf } from '../values.js';
import type { Kind, Named, Reader } from './kind.js';
import { float } from './literals.js';

export interface NumberRule extends Named {
  kind: 'number';
  min?: number;
  max?: number;
}

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export const numberReader: Reader<NumberRule> = {
  read: (values) => single(values.map((value) => (PLAIN.test(wordOf(value)) ? Number(value) : value))),
  check(value, { min = -Infinity, max = Infinity }) {
    if (!Number.isFinite(value)) return ['TYPE_NUMERIC', 'must be a number'];
    if (Number(value) < min) return ['OUT_OF_RANGE', `must be at least ${min}`];
    if (Number(value) > max) return ['OUT_OF_RANGE', `must be at most ${max}`];
  },
};

export const number: Kind<NumberRule> = {
  settings: (of) => ({ min: of.bound, max: of.bound }),
  helpers: () => `function hookpostNumber(value, min, max) {
  return value is number && value >= min && value <= max;
}`,
  condition({ min = -Number.MAX_VALUE, max = Number.MAX_VALUE }, value) {
    const inRange = Math.min(Math.max(0, min), max);
    return `hookpostNumber(${value(float(inRange))}, ${float(min)}, ${float(max)})`;
  },
  cost: () => 28,
  input: () => ({ as: 'line', attributes: { type: 'number', step: 'any' } }),
};
