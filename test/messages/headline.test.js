import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { gistOf, headlineOf, toCard } from '../../src/messages/cards/card.ts';

const FIELDS = {
  name: { kind: 'text' },
  email: { kind: 'email' },
  isNew: { kind: 'boolean' },
  seats: { kind: 'number' },
  day: { kind: 'date' },
  phone: { kind: 'tel' },
  care: { kind: 'choice', options: ['Cleaning'] },
  note: { kind: 'text' },
};

function cardOf(payload, extra = {}, more = {}) {
  const settings = { types: { visit: { title: 'Appointment', fields: FIELDS, ...more } } };
  const type = parseConfig(JSON.stringify(settings), {}).types.get('visit');
  const inputs = Object.entries(extra).map(([name, value]) => ({ name, value }));
  return toCard({ id: 'm1', type: 'visit', createdAt: 0, payload, extra: inputs }, type);
}

test.each([
  ['a ticked box', { isNew: true }],
  ['a box that is not ticked', { isNew: false }],
  ['a number', { seats: 3 }],
  ['a day', { day: '2027-01-31' }],
  ['a phone number', { phone: '+1 555 0100' }],
  ['an option', { care: 'Cleaning' }],
  ['an address', { email: 'zed@example.com' }],
  ['an undeclared box', {}, { consent: 'on' }],
  ['an undeclared day', {}, { when: '2027-01-31' }],
])('a headline does not quote %s', (_, payload, extra) => {
  expect(headlineOf(cardOf({ name: 'Zed', ...payload }, extra))).toBe('Appointment from Zed');
});

test('a headline quotes written text, however short beside the rest', () => {
  const card = cardOf({ name: 'Zed', note: 'Ow', isNew: true, day: '2027-01-31' });
  expect(headlineOf(card)).toBe('Appointment from Zed: Ow');
  expect(headlineOf(cardOf({}, { wishes: 'A window seat' }))).toBe('Appointment: A window seat');
});

test('a list still shows what was chosen', () => {
  expect(gistOf(cardOf({ name: 'Zed Zimmermann', care: 'Cleaning' }))).toBe('Cleaning');
});

const subjectOf = (subject, payload) => headlineOf(cardOf(payload, {}, { subject }));

test.each([
  ['Visit: {{name}}', { name: 'Zed', note: 'Ow' }, 'Visit: Zed'],
  [
    '{{ seats }} seats on {{day}} ({{isNew}})',
    { seats: 0, day: '2027-01-31', isNew: false },
    '0 seats on 2027-01-31 (No)',
  ],
  ['[{{_type}} {{_id}}] {{_text}}', { name: 'Zed', note: 'Ow' }, '[visit m1] Name: Zed Note: Ow'],
  ['Visit: {{name}}', { name: '{{note}} $& - ', note: 'Ow' }, 'Visit: {{note}} $& -'],
  ['Visit: {{name}}', { name: 'a\r\nb\u2028c\u0085d\0e' }, 'Visit: a b c d e'],
])('the subject %j with %j is %j', (subject, payload, expected) => {
  expect(subjectOf(subject, payload)).toBe(expected);
});

test.each([
  ['Visit: {{note}}', 'Visit'],
  ['Visit: {{note}}, {{day}}', 'Visit'],
  ['Visit: {{note}}, {{name}}', 'Visit: Zed'],
  ['Visit: {{note}} {{name}}', 'Visit: Zed'],
  ['{{note}} – {{name}}', 'Zed'],
  ['{{name}} | {{note}} | Visit', 'Zed | Visit'],
  ['[{{care}}] Visit ({{note}}, {{day}})', 'Visit'],
  ['Visit ({{note}}, {{name}})', 'Visit (Zed)'],
  ['Visit ({{name}} on {{day}})', 'Visit (Zed)'],
  ['Visit (on {{day}})', 'Visit'],
  ['{{name}} <{{email}}>', 'Zed'],
  ['Visit on {{day}}: {{name}}', 'Visit: Zed'],
  ['Visit from {{email}} about “{{note}}”!', 'Visit!'],
  ['Visit #{{seats}} for {{name}}', 'Visit for Zed'],
  ["Visit: {{email}}'s teeth", 'Visit: teeth'],
  ['Visit – Care: {{care}}, Name: {{name}}', 'Visit – Name: Zed'],
  ['Visit – Care: {{care}}, Day: {{day}}', 'Visit'],
  ['Visit (Care: {{care}})', 'Visit'],
  ['Dentist | Visit: {{care}}', 'Dentist | Visit'],
  ['Termin von {{email}}', 'Termin'],
  ['予約：{{note}}', '予約'],
  ['{{note}}', 'Appointment'],
  ['{{note}} / {{day}}?', 'Appointment'],
])('with only a name, the subject %j is %j', (subject, expected) => {
  expect(subjectOf(subject, { name: 'Zed', note: ' \n' })).toBe(expected);
});

test("a long value leaves room for the owner's words after it", () => {
  expect(subjectOf('{{note}} [Dentist]', { note: 'x'.repeat(4000) })).toMatch(/^x{119}… \[Dentist\]$/);
});

test.each([
  [
    'subject: "Visit: {{nmae}}"',
    /:3: types.t.subject has {{nmae}}, which names no declared field. The nearest is {{name}}/,
  ],
  ['subject: "{{_subject}}"', /has {{_subject}}/],
  ['subject: {{name}}', /:3: .*needs quotes/],
  ['subject: {{name}} writes', /:3: .*needs quotes/],
  ['subject: Visit: {{name}}', /:3: .*needs quotes/],
])('%s is refused', (line, message) => {
  const text = `types:\n  t:\n    ${line}\n    fields: { name: { kind: text } }`;
  expect(() => parseConfig(text, {}, 'hookpost.yaml')).toThrow(message);
});

const warningsFor = (line) =>
  parseConfig(`types:\n  t:\n    ${line}\n    fields: { name: { kind: text } }`, {}, 'hookpost.yaml')
    .warnings;

test.each(['Order #{{name}}', 'Order # {{name}}', 'Order #A-{{name}}', '#{{name}} has written'])(
  'subject: %s is warned of, since YAML takes its end for a comment',
  (subject) => {
    expect(warningsFor(`subject: ${subject}`)).toEqual([
      expect.stringMatching(/^hookpost.yaml:3: types.t.subject ends at its #.*in quotes/),
    ]);
  },
);

test.each(['"Order #{{name}}"', '"Order" # {{name}} is left out', 'Order # may hold {{name}}'])(
  'subject: %s is not warned of',
  (subject) => {
    expect(warningsFor(`subject: ${subject}`)).toEqual([]);
  },
);
