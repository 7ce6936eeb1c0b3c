import { daysMeantBy, ISO_DAY } from '../../support/units/days.js';
import { single, wordOf } from '../values.js';
import { EMPTY, type Kind, type Named, type Reader } from './kind.js';
import { quote } from './literals.js';

/** Days are written as 2027-01-31, and so compare as texts. */
export interface DateRule extends Named {
  kind: 'date';
  min?: string;
  max?: string;
}

const FIRST = '0000-01-01';
const LAST = '9999-12-31';

function toDay(value: unknown): unknown {
  const days = daysMeantBy(wordOf(value));
  return days.length === 1 ? days[0] : value;
}

export const dateReader: Reader<DateRule> = {
  read: (values) => single(values.map(toDay)),
  check(value, { min = FIRST, max = LAST, required }) {
    if (value === '') return required ? EMPTY : undefined;
    if (typeof value !== 'string' || !ISO_DAY.test(value)) {
      const fault =
        daysMeantBy(wordOf(value)).length > 1 ? 'could mean two days, and must be' : 'must be a date,';
      return ['TYPE_DATE', `${fault} written as year-month-day, as in 2027-01-31`];
    }
    if (value < min) return ['OUT_OF_RANGE', `must be ${min} or later`];
    if (value > max) return ['OUT_OF_RANGE', `must be ${max} or earlier`];
  },
};

export const date: Kind<DateRule> = {
  settings: (of) => ({ min: of.day, max: of.day }),
  helpers: () => [
    `function hookpostDate(value, min, max) {
  return value is string && value.matches(${quote(ISO_DAY.source)}) && value >= min && value <= max;
}`,
  ],
  condition({ min = FIRST, max = LAST, required }, value) {
    const isDay = `hookpostDate(${value("''")}, ${quote(min)}, ${quote(max)})`;
    return required ? isDay : `(${value("''")} == '' || ${isDay})`;
  },
  cost: ({ required }) => (required ? 32 : 42),
  // Without a `max`, browsers let the year run on to six digits.
  input: ({ min, max = LAST }) => ({ as: 'line', attributes: { type: 'date', ...(min && { min }), max } }),
  samples: ({ min = FIRST, max = LAST }) => ({
    valid: [[min, '2027-01-31', max].sort()[1], min, max],
    invalid: ['2027-02-30', ...[FIRST, LAST].filter((day) => day < min || day > max)],
  }),
};
