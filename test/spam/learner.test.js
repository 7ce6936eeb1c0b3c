import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { keyFor, labelled, MOST_EXAMPLES, withExamples } from '../../src/spam/examples.ts';
import { featuresOf } from '../../src/spam/features.ts';
import { fit } from '../../src/spam/fit.ts';
import { Learner } from '../../src/spam/learner.ts';
import { signalsOf } from '../../src/spam/signals.ts';
import { decodeKnowledge, encodeKnowledge } from '../../src/spam/stored.ts';
import { formTexts, PITCH, PITCH_AGAIN } from '../support/form-texts.js';
import { randomFrom } from '../support/random.js';

const type = parseConfig('', {}).types.get('contact');
const signals = (given) =>
  signalsOf(typeof given === 'string' ? { payload: { message: given } } : given, type);

function examplesOf(byLabel) {
  const all = Object.entries(byLabel).flatMap(([label, texts]) => texts.map((text) => [label, text]));
  return withExamples(
    [],
    all.map(([label, text], at) => ({ key: keyFor(`${at}`), label, at, ...featuresOf(signals(text)) })),
  );
}

/** By way of the stored form, as every postman gets it. */
async function taught(byLabel) {
  const json = JSON.stringify(encodeKnowledge(await fit(examplesOf(byLabel))));
  const learner = new Learner(decodeKnowledge(JSON.parse(json)));
  return (text) => learner.judge(signals(text))?.by;
}

const shareHeld = (judge, texts) => texts.filter(judge).length / texts.length;

describe.each(['en', 'ja'])('in the language %s', (language) => {
  const [good, spam] = ['good', 'spam'].map((kind) => formTexts(kind, 300, { language }));

  test('it holds new spam and no good message', async () => {
    const judge = await taught({ good: good.slice(0, 100), spam: spam.slice(0, 20) });
    expect(spam.slice(20).filter((text) => judge(text) === 'learner').length).toBeGreaterThan(50);
    expect(shareHeld(judge, spam.slice(20))).toBeGreaterThan(0.9);
    expect(shareHeld(judge, good.slice(100))).toBe(0);
  });

  test.each([
    [0, 250],
    [9, 250],
    [100, 29],
  ])('it does not guess from %i marked and %i good messages', async (marked, delivered) => {
    const judge = await taught({ good: good.slice(0, delivered), spam: spam.slice(0, marked) });
    expect([...spam, ...good].map(judge)).not.toContain('learner');
    expect(shareHeld(judge, good)).toBe(0);
  });

  test('spam that the owner has overlooked does not blunt it', async () => {
    const judge = await taught({
      good: [...good.slice(0, 100), ...spam.slice(20, 25)],
      spam: spam.slice(0, 20),
    });
    expect(shareHeld(judge, spam.slice(25))).toBeGreaterThan(0.85);
  });
});

test('a language that it has never seen passes, also where spam outnumbers the good', async () => {
  const judge = await taught({ good: formTexts('good', 30), spam: formTexts('spam', 250) });
  const foreign = [
    'Здравствуйте, можно ли заказать дубовый стол?',
    'ok',
    ...formTexts('good', 30, { language: 'ja' }),
  ];
  expect(shareHeld(judge, foreign)).toBe(0);
});

test('marks that follow no pattern hold next to nothing on a guess', async () => {
  const good = formTexts('good', 700);
  const judge = await taught({ good: good.slice(0, 300), spam: good.slice(300, 330) });
  expect(good.slice(330).filter((text) => judge(text) === 'learner').length).toBeLessThan(4);
});

describe('one mark', () => {
  test.each([
    [PITCH, PITCH_AGAIN],
    [PITCH, PITCH.toUpperCase().replaceAll(' ', '  ')],
    [PITCH.repeat(30), `${PITCH.repeat(29)} Bye`],
    [
      '专业代开各类发票，价格优惠，安全可靠，请加微信联系王经理',
      '专业代开各类发票，价格实惠，安全可靠，请加微信联系李经理！',
    ],
    ['สมัครวันนี้รับโบนัสฟรีทันที ฝากถอนไม่มีขั้นต่ำ', 'สมัครวันนี้รับเครดิตฟรีทันที ฝากถอนไม่มีขั้นต่ำ'],
  ])('stops a near copy, and no other message (%#)', async (marked, copy) => {
    const judge = await taught({ spam: [marked] });
    expect(judge(copy)).toBe('copy');
    expect(
      shareHeld(judge, [...formTexts('good', 50), 'I just found your site. Can I have your price list?']),
    ).toBe(0);
  });

  test('stops copies although others of them were delivered and not marked', async () => {
    const others = ['Anna', 'Ben', 'Carla', 'Dev', 'Emil'].map((name) => PITCH.replace('Eric', name));
    const numbered = Array.from({ length: 50 }, (_, index) => `${PITCH} ${index}`);
    expect((await taught({ good: [...others, ...numbered], spam: [PITCH] }))(PITCH_AGAIN)).toBe('copy');
  });

  test('on a few words stops nobody who writes them too', async () => {
    expect((await taught({ spam: ['Call me back'] }))('Call me back')).toBeUndefined();
  });

  test('does not hold the others who fill in the same form', async () => {
    const extra = [{ name: 'consent', value: PITCH.repeat(3) }];
    const sent = (message) => ({ payload: { message }, extra, via: 'relay' });
    expect(
      (await taught({ spam: [sent('Cheap pills shipped overnight')] }))(sent('Is the gate ready?')),
    ).toBeUndefined();

    const inTemplate = (text) =>
      `Please describe your enquiry below, with the room and the wood that you have in mind. ${PITCH} ${text}`;
    const good = formTexts('good', 80).map(inTemplate);
    const marked = inTemplate('Cheap pills shipped overnight, no prescription needed');
    const judge = await taught({ good: good.slice(0, 25), spam: [marked] });
    expect(shareHeld(judge, good.slice(25))).toBe(0);
    expect(judge(marked)).toBe('copy');
  });
});

test('what is like a released message passes, and the later word on one text stands', async () => {
  const [good, spam] = [formTexts('good', 100), formTexts('spam', 30)];
  const order =
    'Exclusive offer! Earn big with our casino order: stools for only $49, instant payout guaranteed. Visit www.deals.example, reply YES.';
  expect((await taught({ good, spam }))(order)).toBe('learner');
  expect(
    (await taught({ good, spam, released: [order] }))(order.replace('stools', 'chairs')),
  ).toBeUndefined();
  expect((await taught({ spam: [PITCH], released: [PITCH] }))(PITCH)).toBeUndefined();
  expect((await taught({ released: [PITCH], spam: [PITCH] }))(PITCH)).toBe('copy');
});

test('the order of its examples makes no difference', async () => {
  const examples = examplesOf({ good: formTexts('good', 60), spam: formTexts('spam', 20) });
  expect(await fit(withExamples([], examples.toReversed()))).toEqual(await fit(examples));
});

test('what it knows fits in a Firestore document, whatever it is given', async () => {
  const random = randomFrom(1);
  const noise = (length) =>
    Array.from({ length }, () => String.fromCodePoint(0x4e00 + Math.floor(random() * 9000))).join('');
  // Of this length, a text has all its features, spread over every hash. That takes the most room.
  const texts = (count) =>
    Array.from({ length: count }, () => ({ payload: { message: noise(80), name: noise(16) } }));
  const examples = examplesOf({ spam: texts(300), released: texts(150), good: texts(600) });
  for (const [label, most] of Object.entries(MOST_EXAMPLES))
    expect(labelled(examples, label)).toHaveLength(most);
  expect(JSON.stringify(encodeKnowledge(await fit(examples))).length).toBeLessThan(900_000);
});

test('training lets other work of the process run', async () => {
  const examples = examplesOf({ good: formTexts('good', 200), spam: formTexts('spam', 50) });
  const done = [];
  setImmediate(() => setImmediate(() => done.push('other work')));
  await fit(examples);
  expect(done).toEqual(['other work']);
});

test('a flood of one marked text does not push the other marks out', async () => {
  expect((await taught({ spam: [PITCH, ...Array(400).fill(formTexts('spam', 1)[0])] }))(PITCH_AGAIN)).toBe(
    'copy',
  );
});
