import { createClient } from '@formspree/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { AS_PAGE, multipart, setUpRelay } from '../support/relay.js';
import { CONTACT, ORDER } from '../support/types.js';
import { onBothQueues } from '../support/world.js';

const SITE = 'https://shop.example';
const settings = {
  types: { order: ORDER, contact: CONTACT, strict: { ...CONTACT, strict: true } },
  relay: { origins: [SITE] },
};
const PAYLOAD = {
  name: 'Zoë',
  email: 'zoe@example.com',
  seats: 12,
  newsletter: true,
  topics: ['billing', 'sales'],
  message: 'Olá €5\n“hi” 你好 👋',
};
const CLEAN = Object.entries(PAYLOAD).flatMap(([name, value]) =>
  [value].flat().map((each) => [name, `${each}`]),
);
const changed = (edit) => CLEAN.map(([name, value]) => edit(name, value));
const only = (field, edit) => changed((name, value) => (name === field ? edit(name, value) : [name, value]));

onBothQueues('a post', (kind) => {
  test('is stored alike from urlencoded, multipart and JSON, and then delivered', async () => {
    const world = await setUpRelay(kind, settings);
    for (const body of [new URLSearchParams(CLEAN), multipart(CLEAN), PAYLOAD]) {
      const { status, json } = await world.post('order', body);
      expect(status).toBe(202);
      expect(json).toEqual({
        ok: true,
        success: true,
        id: expect.any(String),
        next: `${world.url}/thanks`,
        message: expect.stringContaining('Thank you'),
      });
      expect(await world.get(json.id)).toMatchObject({ type: 'order', payload: PAYLOAD, read: false });
    }
    await world.runOnce();
    expect(world.slack.count('你好 👋')).toBe(3);
  });

  test('keeps and delivers fields that the type does not declare, and _subject', async () => {
    const world = await setUpRelay(kind, settings);
    const { extra } = await world.stored('contact', 'message=Hi&_subject=Quote&size[]=S&size[]=M&fax=');
    expect(extra).toEqual([
      { name: '_subject', value: 'Quote' },
      { name: 'size', value: 'S, M' },
    ]);
    await world.runOnce();
    expect(world.slack.posts[0].text).toMatch(/Quote[\s\S]*S, M/);
  });

  test('is listed, found and purged by its sender, whatever the inputs are called', async () => {
    const world = await setUpRelay(kind);
    const { id } = await world.stored(
      'contact',
      'nombre=Inés&correo=Ines@example.com&mensaje=Hola&access_key=k1',
    );
    const other = await world.stored('contact', 'correo=bo@example.com&amigo=ines@example.com');
    expect((await world.cli('list', '--search', 'ines hola')).stdout).toMatch(
      new RegExp(`${id}.*Inés +Hola`),
    );
    expect((await world.cli('show', id)).stdout).toMatch(/Not shown to readers.*access_key/);
    await world.cli('purge', '--sender', 'ines@example.com', '--yes');
    expect(await world.messages()).toMatchObject([{ id: other.id }]);
  });

  test('with the honeypot filled in gets a normal success, and is stored as spam', async () => {
    const world = await setUpRelay(kind, settings);
    const [spam, real] = [
      await world.post('contact', 'message=Pills&_gotcha=x'),
      await world.post('contact', 'message=Hello&_gotcha='),
    ];
    expect(spam.status).toBe(202);
    expect(Object.keys(spam.json)).toEqual(Object.keys(real.json));
    await world.runOnce();
    expect(await world.state(spam.json.id)).toBe('spam');
    expect(await world.state(real.json.id)).toBe('delivered');
    expect(world.slack.count('Pills')).toBe(0);
  });
});

describe('a form as people really make it', () => {
  test.each([
    ['names in another letter case', changed((name, value) => [name.toUpperCase(), value])],
    ['spaces around the address', only('email', (name, value) => [name, ` ${value}\u00a0`])],
    ['a ticked box as on', only('newsletter', (name) => [name, 'on'])],
    ['a hidden 0 before the box', [['newsletter', '0'], ...CLEAN]],
    ['several values as name[]', only('topics', (name, value) => [`${name}[]`, value])],
    ['a padded number', only('seats', (name) => [name, ' 12.0 '])],
    ['empty optional inputs', [...CLEAN, ['site', ''], ['plan', ''], ['phone', '  ']]],
    ['CRLF', only('message', (name, value) => [name, value.replace('\n', '\r\n')])],
    ['_replyto in place of email', only('email', (_, value) => ['_replyto', value])],
  ])('gives the clean result with %s', async (_, entries) => {
    const world = await setUpRelay('sqlite', settings);
    for (const body of [new URLSearchParams(entries), multipart(entries)]) {
      const { payload, extra } = await world.stored('order', body);
      expect({ payload, extra }).toEqual({ payload: PAYLOAD });
    }
  });

  const json = JSON.stringify({ ...PAYLOAD, seats: '12', site: null });
  test.each([
    ['a byte-order mark', `\ufeff${json}`, 'application/json'],
    ['text/plain', json, 'text/plain;charset=UTF-8'],
    ["curl's default type", json, 'application/x-www-form-urlencoded'],
    ['UTF-16', Buffer.from(`\ufeff${json}`, 'utf16le'), 'application/json'],
  ])('gives the clean result for JSON with %s', async (_, body, type) => {
    const world = await setUpRelay('sqlite', settings);
    expect((await world.stored('order', body, { 'content-type': type })).payload).toEqual(PAYLOAD);
  });

  test('reads a page in Windows-1252, whether or not it says so', async () => {
    const world = await setUpRelay('sqlite', settings);
    const body = 'message=Zo%EB+%805+%93hi%94+%26%23128075%3B';
    for (const sent of [body, `${body}&_charset_=windows-1252`])
      expect((await world.stored('contact', sent)).payload).toEqual({ message: 'Zoë €5 “hi” 👋' });
  });

  test('keeps the accents of UTF-8 text in which one character was cut in half', async () => {
    const world = await setUpRelay('sqlite', settings);
    const { payload } = await world.stored('contact', 'message=Zo%C3%AB+%E2%82%AC5+caf%C3');
    expect(payload).toEqual({ message: 'Zoë €5 caf\ufffd' });
  });

  test('ignores an empty file input, and refuses a file by name', async () => {
    const world = await setUpRelay('sqlite', settings);
    const empty = await world.stored('order', multipart([...CLEAN, ['cv', new Blob([]), '']]));
    expect(empty.payload).toEqual(PAYLOAD);
    expect(empty.extra).toBeUndefined();
    const { status, json } = await world.post(
      'order',
      multipart([...CLEAN, ['cv', new Blob(['x']), 'cv.pdf']]),
    );
    expect(status).toBe(422);
    expect(json.errors).toMatchObject([{ field: 'cv', code: 'NO_FILE_UPLOADS' }]);
  });

  test("names every bad field, with Formspree's codes", async () => {
    const world = await setUpRelay('sqlite', settings);
    const codes = async (type, body) => {
      const { status, json } = await world.post(type, body);
      expect(status).toBe(422);
      expect(json.ok).toBe(false);
      return Object.fromEntries(json.errors.map(({ field, code }) => [field, code]));
    };
    expect(
      await codes('order', { name: {}, email: 'zoe', seats: 'many', plan: 'Gold', message: ' ' }),
    ).toEqual({
      name: 'TYPE_TEXT',
      email: 'TYPE_EMAIL',
      seats: 'TYPE_NUMERIC',
      plan: 'TYPE_CHOICE',
      message: 'REQUIRED_FIELD_EMPTY',
    });
    expect(await codes('contact', {})).toEqual({ message: 'REQUIRED_FIELD_MISSING' });
    expect(await codes('strict', 'message=Hi&fax=1&_subject=Hi')).toEqual({ fax: 'UNKNOWN_FIELD' });
    expect(await world.total()).toBe(0);
  });

  test('keeps 30 undeclared fields whatever their names, and says so when there are more', async () => {
    const world = await setUpRelay('sqlite', settings);
    const names = [
      '__proto__',
      'constructor',
      'a.b',
      ...Array.from({ length: 27 }, (_, index) => `x${index}`),
    ];
    const body = `message=Hi&${names.map((name) => `${name}=1`).join('&')}`;
    expect((await world.stored('contact', body)).extra.map(({ name }) => name)).toEqual(names);
    expect(await world.post('contact', `${body}&more=1`)).toMatchObject({
      status: 422,
      code: 'TOO_MANY_FIELDS',
    });
  });

  test('stores any text as typed, in each encoding', async () => {
    const world = await setUpRelay('sqlite', settings);
    const texts = fc.string({ unit: 'binary' }).map((text) => `x${text.replaceAll('\r', '')}`);
    const property = fc.asyncProperty(texts, async (message) => {
      for (const body of [new URLSearchParams({ message }), multipart([['message', message]]), { message }])
        expect((await world.stored('contact', body)).payload).toEqual({ message });
    });
    await fc.assert(property, { seed: 7, numRuns: 60, examples: [['a\0b'], ['&#8364; 50% + tax']] });
  });
});

describe('a plain HTML form', () => {
  test('is redirected to a thank-you page', async () => {
    const world = await setUpRelay('sqlite', settings);
    const { status, headers } = await world.post('contact', 'message=Hi', AS_PAGE);
    expect(status).toBe(303);
    expect(await (await fetch(new URL(headers.get('location'), world.url))).text()).toContain('Thank you');
  });

  test('gets an error page that shows what was typed, as text', async () => {
    const world = await setUpRelay('sqlite', settings);
    const body = new URLSearchParams({ email: 'zoe', message: '<script>alert(1)</script>', '<b>': 'x' });
    const { status, text } = await world.post('order', body, AS_PAGE);
    expect(status).toBe(422);
    expect(text).toContain('Email must be an email address');
    expect(text).toContain('&lt;script&gt;alert(1)');
    expect(text).not.toMatch(/<script|<b>/);
    expect(await world.post('nothing', body, AS_PAGE)).toMatchObject({
      status: 404,
      text: expect.stringContaining('alert(1)'),
    });
  });

  test.each([
    [`${SITE}/done`, `${SITE}/done`],
    ['done.html', `${SITE}/contact/done.html`],
    ['https://evil.example/', '../thanks'],
    ['//evil.example/', '../thanks'],
    ['/\\evil.example/', '../thanks'],
    [`${SITE}@evil.example/`, '../thanks'],
    ['javascript:alert(1)', '../thanks'],
    [`${new URL(SITE).host}/`, `${SITE}/`],
    [`${new URL(SITE).host}`, `${SITE}/`],
    [`${new URL(SITE).host}/a.html?b#c`, `${SITE}/a.html?b#c`],
    ['evil.example/', '../thanks'],
    ['www.evil.example', '../thanks'],
    ['v1.2/done', `${SITE}/contact/v1.2/done`],
    ['done.php?a=1', `${SITE}/contact/done.php?a=1`],
  ])('with _next=%s goes to %s', async (_next, location) => {
    const world = await setUpRelay('sqlite', settings);
    const from = { ...AS_PAGE, origin: SITE, referer: `${SITE}/contact/` };
    const { headers } = await world.post('contact', new URLSearchParams({ message: 'Hi', _next }), from);
    expect(headers.get('location')).toEqual(location);
    expect(await world.total()).toBe(1);
  });
});

test("Formspree's own client sees success and field errors", async () => {
  const world = await setUpRelay('sqlite', settings);
  const submit = (data) => createClient().submitForm('order', data, { endpoint: world.url });
  expect(await submit(PAYLOAD)).toMatchObject({ kind: 'success', next: `${world.url}/thanks` });
  expect(await submit(multipart(CLEAN))).toMatchObject({ kind: 'success' });
  const refused = await submit({ email: 'zoe' });
  expect(refused.getFieldErrors('email')).toEqual([
    { code: 'TYPE_EMAIL', message: 'must be an email address' },
  ]);
  expect(refused.getFieldErrors('message')[0].code).toBe('REQUIRED_FIELD_MISSING');
  expect(await world.total()).toBe(2);
});
