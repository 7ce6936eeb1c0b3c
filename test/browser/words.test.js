// With every key of `words` replaced, a visitor reads no English, whatever goes wrong.
import { describe, expect, test } from 'vitest';
import { PAGE_WORDS, PROBLEM_CODES, STATUS_WORDS } from '../../src/messages/forms/words.ts';
import { chromiumPath, newPage } from '../support/browser.js';
import { startCaptcha } from '../support/captcha.js';
import { attach, KB, MB, noise, pdf, png, withFiles } from '../support/files.js';
import { AS_PAGE, multipart } from '../support/relay.js';
import { setUpSite, submit } from '../support/site.js';

const PLACEHOLDERS = {
  wait: '{seconds}',
  attachAgain: '{file}',
  TYPE_CHOICE: '{options}',
  TOO_LONG: '{max}',
  OUT_OF_RANGE: '{min} {max}',
  ...Object.fromEntries(
    ['FILE_TOO_LARGE', 'WRONG_FILE_KIND', 'TOO_MANY_FILES', 'FILES_FULL'].map((code) => [
      code,
      '{file} {limit}',
    ]),
  ),
};
const KEYS = [...Object.keys({ ...STATUS_WORDS, ...PAGE_WORDS }), ...PROBLEM_CODES];
const wordsFor = (key) => `Слова №${KEYS.indexOf(key)}:`;
/** In Russian, so that any Latin letter shows. */
const WORDS = {
  ...Object.fromEntries(KEYS.map((key) => [key, `${wordsFor(key)} ${PLACEHOLDERS[key] ?? ''}`])),
  lang: 'ru',
};
const latinIn = (text) => text.replace(/\b(pdf|docx|jpg|png|gif|webp|heic)\b/g, '').match(/[a-z{}]+/gi) ?? [];

const FIELDS = {
  text: { kind: 'text', max: 5, label: 'Текст' },
  email: { kind: 'email', label: 'Почта' },
  url: { kind: 'url', label: 'Сайт' },
  tel: { kind: 'tel', label: 'Телефон' },
  number: { kind: 'number', min: 1.5, label: 'Число' },
  date: { kind: 'date', min: '2027-01-31', label: 'День' },
  box: { kind: 'boolean', label: 'Флаг' },
  choice: { kind: 'choice', options: ['один', 'два', 'три'], label: 'Выбор' },
  file: {
    kind: 'file',
    accept: ['application/pdf', 'docx', 'image/*'],
    maxSize: '1.5MB',
    maxCount: 2,
    label: 'Фото',
  },
};
const MUST = {
  text: { ...FIELDS.text, required: true },
  box: { ...FIELDS.box, mustBeTrue: true },
};
const TYPES = {
  all: { fields: FIELDS },
  must: { fields: MUST, strict: true },
  guarded: { fields: { text: FIELDS.text }, captcha: true },
  members: { fields: { text: FIELDS.text }, senders: 'signed-in' },
  servers: { fields: { text: FIELDS.text }, senders: 'server' },
};

async function setUpWords(relay) {
  const captcha = await startCaptcha('recaptcha');
  const types = Object.fromEntries(
    Object.entries(TYPES).map(([name, type]) => [name, { ...type, words: WORDS }]),
  );
  const settings = withFiles({
    types,
    files: { maxTotal: '1MB' },
    relay: { captcha: captcha.settings, ...relay },
  });
  return Object.assign(await setUpSite('sqlite', settings), { captcha });
}

/** A way to each error: the type, what is sent, and what the words must say besides. */
const errorsOf = (captcha) => ({
  REQUIRED_FIELD_EMPTY: ['must', [['text', '']]],
  REQUIRED_FIELD_MISSING: ['must', [['box', 'on']]],
  MUST_BE_TRUE: ['must', [['box', 'нет']]],
  UNKNOWN_FIELD: ['must', [['факс', '1']]],
  TYPE_TEXT: [
    'all',
    [
      ['text', 'длинный'],
      ['text', 'длиннее'],
    ],
  ],
  TYPE_EMAIL: ['all', [['email', 'я']]],
  TYPE_URL: ['all', [['url', 'я']]],
  TYPE_TEL: ['all', [['tel', 'я']]],
  TYPE_NUMERIC: ['all', [['number', '1,000']]],
  TYPE_DATE: ['all', [['date', '1/2/2027']]],
  TYPE_BOOLEAN: ['all', [['box', 'я']]],
  TYPE_CHOICE: ['all', [['choice', 'я']], 'один, два или три'],
  TOO_LONG: ['all', [['text', 'длинный']], ': 5'],
  OUT_OF_RANGE: [
    'all',
    [
      ['number', '1'],
      ['date', '2027-01-30'],
    ],
    /1,5 ∞.*31 января 2027\sг\. …/s,
  ],
  NO_FILE_UPLOADS: ['all', [attach('другой', 'я.pdf', pdf())]],
  TYPE_FILE: ['all', [['file', 'я.pdf']]],
  FILE_TOO_LARGE: ['all', [attach('file', 'я.pdf', pdf(2 * MB))], /я\.pdf 1,5\sМБ/],
  WRONG_FILE_KIND: ['all', [attach('file', 'я.pdf', noise(KB))], 'pdf, docx, jpg, png, gif, webp или heic'],
  TOO_MANY_FILES: ['all', ['а', 'б', 'в'].map((name) => attach('file', `${name}.png`, png())), 'в.png 2'],
  FILES_FULL: ['all', [attach('file', 'я.pdf', pdf(1.25 * MB))], /я\.pdf 1\sМБ/],
  EMPTY: ['all', [['text', '']]],
  TOO_LARGE: ['all', [['поле', 'я'.repeat(500_000)]]],
  TOO_MANY_FIELDS: ['all', Array.from({ length: 31 }, (_, index) => [`поле${index}`, '1'])],
  CAPTCHA_MISSING: ['guarded', [['text', 'я']]],
  CAPTCHA_FAILED: [
    'guarded',
    [
      ['text', 'я'],
      [captcha.input, '1'],
    ],
  ],
  CAPTCHA_LOW_SCORE: ['guarded', [['text', 'я'], ...Object.entries(captcha.solved({ score: 0 }))]],
  signIn: ['members', [['text', 'я']]],
  refused: ['servers', [['text', 'я']]],
});

const textOf = (markup) => markup.replace(/<style>.*?<\/style>|<[^>]*>|&\w+;/gs, ' ');

function expectWords(text, key, more = '') {
  expect.soft(latinIn(text), `${key}: ${text}`).toEqual([]);
  expect.soft(text, key).toContain(wordsFor(key));
  expect.soft(text, key).toMatch(more);
}

test('the error page and a JSON reply have no English at any error', async () => {
  const world = await setUpWords();
  expect(Object.keys(errorsOf(world.captcha))).toEqual(expect.arrayContaining(PROBLEM_CODES));
  for (const [key, [type, entries, more]] of Object.entries(errorsOf(world.captcha)))
    expectWords(textOf((await world.post(type, multipart(entries), AS_PAGE)).text), key, more);
  for (const [key, [type, entries, more]] of Object.entries(errorsOf(world.captcha))) {
    const { json } = await world.post(type, multipart(entries));
    expectWords([json.message, ...json.errors.map(({ message }) => message)].join(' '), key, more);
  }
});

test('nor have they when the visitor must wait, confirm or try later', async () => {
  const world = await setUpWords({ perIpPerMinute: 3 });
  const both = async (key) => {
    expectWords(textOf((await world.post('all', 'text=1', AS_PAGE)).text), key);
    expectWords((await world.post('all', 'text=1')).json.errors[0].message, key);
  };
  expectWords(
    textOf(await (await fetch(`${world.url}/f/all?text=1`, { headers: AS_PAGE })).text()),
    'confirm',
  );
  expectWords(textOf(await (await fetch(`${world.url}/thanks?type=all`)).text()), 'success');
  await world.queue.close();
  await both('error');
  await world.post('all', 'text=1');
  await both('wait');
});

test("a field's second error has its label, and the files to attach again are listed in the language", async () => {
  const world = await setUpWords();
  const read = async (entries) => textOf((await world.post('all', multipart(entries), AS_PAGE)).text);
  expect(await read(['а', 'б'].map((name) => attach('file', name, noise(KB))))).toContain('Фото: Слова');
  expect(await read([['email', 'я'], ...['а', 'б'].map((name) => attach('file', name, png()))])).toContain(
    '“а” и “б”',
  );
});

describe.skipIf(!chromiumPath)('in Chromium', () => {
  async function sendByScript(page, world, type, entries, attributes = '') {
    const inputs = entries.map(
      ([name, value]) => `<input name="${name}" ${value.size ? 'type="file"' : ''}>`,
    );
    await page.goto(
      world.publish(
        `<form data-hookpost="${type}" ${attributes}>${inputs.join('')}<button>Да</button></form>${world.tag}`,
      ),
    );
    for (const [index, [, value, name]] of entries.entries()) {
      const input = page.locator('input').nth(index);
      if (name)
        await input.setInputFiles({ name, mimeType: 'a/b', buffer: Buffer.from(await value.arrayBuffer()) });
      else await input.evaluate((element, text) => element.setAttribute('value', text), value);
    }
    await submit(page, 'invalid');
    return page.innerText('form');
  }

  test('the script has no English at any error', async () => {
    const world = await setUpWords();
    const page = await newPage();
    const errors = Object.entries(errorsOf(world.captcha)).filter(([key]) => PROBLEM_CODES.includes(key));
    for (const [key, [type, entries, more]] of errors)
      expectWords(await sendByScript(page, world, type, entries), key, more);
  });

  test("words in a form's attributes go with the language of its page, even a misspelt one", async () => {
    const world = await setUpWords();
    const page = await newPage();
    const files = [attach('file', 'a.pdf', pdf(2 * MB)), ['choice', 'x']];
    const words = 'data-file_too_large="Au plus {limit}." data-type_choice="{options}"';
    expect(await sendByScript(page, world, 'all', files, `lang="fr_FR" ${words}`)).toMatch(
      /Au plus 1,5\sMo\./,
    );
    expect(await sendByScript(page, world, 'all', files.slice(1), `lang="fr" ${words}`)).toContain(
      'один, два ou три',
    );
    expect(await sendByScript(page, world, 'all', files, `lang="?" ${words}`)).toContain('1.5 MB');
  });
});
