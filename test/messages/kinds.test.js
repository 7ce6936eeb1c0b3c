import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { readForm } from '../../src/messages/forms/form.ts';
import { ISO_DAY } from '../../src/support/units/days.ts';
import { NO_PHONES, PHONES } from '../support/phones.js';

const fieldsOf = (field) =>
  parseConfig(JSON.stringify({ types: { t: { fields: { it: field } } } }), {}).types.get('t').fields;

function read(field, value) {
  const { payload, errors } = readForm(fieldsOf(field), [['it', value]]);
  return errors.length ? `${errors[0].code} ${errors[0].message}` : payload.it;
}

test.each([
  ...['2027-01-31', ' 2027-1-31 ', '2027/01/31', '2027.01.31', '20270131', '2027年1月31日', '2027. 1. 31.'],
  ...['31.01.2027', '31. 1. 2027', '31/1/2027', '1/31/2027', '01-31-2027', '31 01 2027', '31.01.2027 г.'],
  ...['January 31, 2027', 'Jan. 31st 2027', '31-Jan-2027', 'Sunday, 31 January 2027', '31 janvier 2027'],
  ...['31. Januar 2027', '31 de enero de 2027', '31 января 2027', '٣١/١/٢٠٢٧', '２０２７／０１／３１'],
  ...['2027-01-31T00:00:00.000Z', '2027-01-31 00:00'],
])('the date %j is stored as 2027-01-31', (text) => {
  expect(read({ kind: 'date' }, text)).toBe('2027-01-31');
});

test('a date that reads the same both ways is taken, and one that does not says how to write it', () => {
  expect(read({ kind: 'date' }, '5/5/2027')).toBe('2027-05-05');
  for (const text of ['01/02/2027', '1.2.2027', '12-11-2027'])
    expect(read({ kind: 'date' }, text)).toMatch(/^TYPE_DATE could mean two days.*2027-01-31/);
});

test.each([
  ...['banana', '2027-02-29', '2027-13-01', '31/04/2027', '20277-01-31', '2027-01', '31 January', 46_418],
  // The century or the order would be a guess.
  ...['31/01/27', '15 June 85'],
  // What is said beside the day would be lost.
  ...[
    '2027-01-31T14:30',
    '31/01/2027 PM',
    '31/01/2027 (morning)',
    '31/01/2027 or 1/2/2027',
    '31/01/2027 ASAP',
  ],
])('%j is no date', (text) => {
  expect(read({ kind: 'date' }, text)).toMatch(/^TYPE_DATE must be a date.*2027-01-31/);
});

test('a date may be as early as min and as late as max', () => {
  const field = { kind: 'date', min: '2027-01-10', max: '2027-01-20' };
  expect(['2027-01-09', '2027-01-10', '20.1.2027', '21.1.2027'].map((text) => read(field, text))).toEqual([
    'OUT_OF_RANGE must be 2027-01-10 or later',
    '2027-01-10',
    '2027-01-20',
    'OUT_OF_RANGE must be 2027-01-20 or earlier',
  ]);
});

test.each([
  [{ min: 'today' }, /min must be a date, as in 2027-01-31/],
  [{ max: '2027-02-30' }, /max must be a date/],
  [{ min: '2027-02-01', max: '2027-01-31' }, /min must not be greater than max/],
])('the bounds %j are refused', (bounds, message) => {
  expect(() => fieldsOf({ kind: 'date', ...bounds })).toThrow(message);
});

test('the pattern of a day knows the calendar', () => {
  const two = (number) => String(number).padStart(2, '0');
  const wrong = [];
  for (let year = 1896; year <= 2104; year++)
    for (let month = 0; month <= 13; month++)
      for (const day of [0, 1, 10, 28, 29, 30, 31, 32]) {
        const text = `${year}-${two(month)}-${two(day)}`;
        const isReal = new Date(Date.UTC(year, month - 1, day)).toISOString().startsWith(text);
        if (ISO_DAY.test(text) !== isReal) wrong.push(text);
      }
  expect(wrong).toEqual([]);
});

test.each(PHONES)('the phone number %j is stored as typed', (text) => {
  expect(read({ kind: 'tel' }, ` ${text} `)).toBe(text);
});

test.each(NO_PHONES)('%j is no phone number', (text) => {
  expect(read({ kind: 'tel' }, text)).toBe('TYPE_TEL must be a phone number');
});
