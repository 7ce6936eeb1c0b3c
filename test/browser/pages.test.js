// The pages that a visitor sees. With SCREENSHOTS=FOLDER, each is also saved as a picture.
import { describe, expect, test } from 'vitest';
import { formPage } from '../../src/cli/init/templates.ts';
import { chromiumPath, newPage } from '../support/browser.js';
import { png, withFiles } from '../support/files.js';
import { startHttp } from '../support/http.js';
import { inspectLooks } from '../support/looks.js';
import { setUpSite, submit } from '../support/site.js';
import { ORDER } from '../support/types.js';

const FIELDS = {
  ...ORDER.fields,
  mobile: { kind: 'tel' },
  day: { kind: 'date' },
  terms: { kind: 'boolean', mustBeTrue: true, label: 'I accept the terms' },
};
const TEXT = '\n</textarea><b>Two</b>\nlines "👋"';

const formTo = (action, inputs, attributes = 'method="post"') =>
  `<form ${attributes} action="${action}">${inputs}<button>Go</button></form>`;

const ORDER_INPUTS = `<input name="name" value="Zoë"><input name="email" value="zoe@example">
  <input name="seats" value="1,000"><input name="phone_number" value="555 0100">
  <input type="checkbox" name="newsletter" checked><input type="hidden" name="newsletter" value="false">
  <input name="plan" value="pro"><input name="topics[]" value="sales"><input name="topics[]" value="other">
  <textarea name="message">\n${TEXT.replaceAll('<', '&lt;')}</textarea>
  <input type="hidden" name="_subject" value="Order"><input type="hidden" name="access_key" value="k1">`;

async function sendPlainly(world, markup, { headers, ...options } = {}) {
  const page = await newPage({ javaScriptEnabled: false, ...options });
  await page.goto(world.publish(markup, headers));
  await page.getByRole('button').click();
  await page.getByRole('heading').waitFor();
  return page;
}

async function correct(page) {
  await page.getByLabel('Email').fill('zoe@example.com');
  await page.getByLabel('Seats').fill('2,5');
  await page.getByLabel('I accept').check();
  await page.getByRole('button', { name: 'Send' }).click();
}

describe.skipIf(!chromiumPath)('without JavaScript', () => {
  test('the error page is the form again, and sending it from there loses nothing', async () => {
    const world = await setUpSite('sqlite', { types: { order: { fields: FIELDS } } });
    const next = '<input type="hidden" name="_next" value="/done">';
    const page = await sendPlainly(world, formTo(`${world.url}/f/order`, ORDER_INPUTS + next));
    const noteOf = async (label) =>
      page.locator(`#${await page.getByLabel(label).getAttribute('aria-describedby')}`).textContent();
    expect(await noteOf('Email')).toBe('Email must be an email address.');
    expect(await noteOf('Seats')).toMatch(/ambiguous.*1000/);
    expect(await page.locator('[autofocus]').getAttribute('name')).toBe('email');
    await correct(page);
    await page.waitForURL(`${world.site}/done`);
    const [{ payload, extra }, ...others] = await world.messages();
    expect(payload).toEqual({
      name: 'Zoë',
      email: 'zoe@example.com',
      seats: 2.5,
      newsletter: true,
      plan: 'Pro',
      topics: ['sales', 'other'],
      message: TEXT,
      terms: true,
    });
    expect(others).toEqual([]);
    expect(extra.map(({ name, value }) => `${name}=${value}`)).toEqual([
      'phone_number=555 0100',
      '_subject=Order',
      'access_key=k1',
    ]);
  });

  test('hidden inputs stay hidden on the error page and go along, and Back leads to it again', async () => {
    const fields = { email: { kind: 'email' }, utm_source: { kind: 'text' } };
    const world = await setUpSite('sqlite', { types: { contact: { fields } } });
    const hidden = { utm_source: 'ads', variant: 'b', from_name: 'My Site', subject: 'New lead', ref: '/a/' };
    const inputs = Object.entries(hidden).map(
      ([name, value]) => `<input type="hidden" name="${name}" value="${value}">`,
    );
    const typed =
      '<input name="email" value="zoe"><input name="phone" value="555"><textarea name="wish">A\nB</textarea>';
    const page = await sendPlainly(world, formTo(`${world.url}/f/contact`, inputs.join('') + typed));
    expect(await page.locator('label span').allTextContents()).toEqual(['Email', 'Phone', 'Wish']);
    await page.getByLabel('Email').fill('zoe@example.com');
    await page.getByRole('button').click();
    await page.getByText('Thank you').waitFor();
    const [{ payload, extra }] = await world.messages();
    expect({
      ...payload,
      ...Object.fromEntries(extra.map(({ name, value }) => [name, value])),
    }).toMatchObject(hidden);

    await page.goBack();
    expect(await page.getByLabel('Wish').inputValue()).toBe('A\nB');
    await page.goBack();
    expect(page.url()).toBe(`${world.site}/contact/`);
    expect(await world.total()).toBe(1);
  });

  test.each([
    ['#sent', 'unsafe-url', '/contact/#sent'],
    ['thanks.html', 'unsafe-url', '/contact/thanks.html'],
    ['#sent', 'strict-origin-when-cross-origin', undefined],
    ['thanks.html', 'strict-origin-when-cross-origin', undefined],
    ['thanks.html', 'no-referrer', undefined],
  ])('_next=%s under the policy %s leads to %s, or else to the thanks', async (next, policy, path) => {
    const world = await setUpSite('sqlite');
    const page = await newPage();
    const inputs = `<input name="message" value="Hi"><input name="_next" value="${next}">`;
    await page.goto(world.publish(formTo(`${world.url}/f/contact`, inputs), { 'referrer-policy': policy }));
    await page.getByRole('button').click();
    await page.waitForURL(path ? world.site + path : `${world.url}/thanks`);
    expect(await world.total()).toBe(1);
  });

  test('a file in a form without enctype is told of in the post', async () => {
    const world = await setUpSite('sqlite');
    const page = await newPage();
    const inputs = '<input name="comments" value="See my cv.pdf"><input type="file" name="photo">';
    await page.goto(world.publish(formTo(`${world.url}/f/contact`, inputs)));
    await page.setInputFiles('[type=file]', { name: 'My dog.PNG', mimeType: 'image/png', buffer: png() });
    await page.getByText('Go').click();
    await page.getByText('Thank you').waitFor();
    await world.runOnce();
    expect(JSON.stringify(world.slack.posts[0].body)).toMatch(
      /My dog.PNG.*under Photo was not sent.*enctype/,
    );
  });

  test('a date that could be two days comes back as it was typed', async () => {
    const world = await setUpSite('sqlite', { types: { contact: { fields: { day: { kind: 'date' } } } } });
    const page = await sendPlainly(
      world,
      formTo(`${world.url}/f/contact`, '<input name="day" value="1/2/2027">'),
    );
    expect(await page.getByLabel('Day').inputValue()).toBe('1/2/2027');
  });

  test('a proxy that strips a prefix leads through the error page to the thank-you page, and back to the site', async () => {
    const world = await setUpSite('sqlite', { types: { order: { fields: FIELDS } } });
    const proxy = await startHttp(async ({ method, url, headers, bytes }) => {
      if (!url.pathname.startsWith('/forms/')) return { status: 404 };
      const { host: _, connection: __, 'content-length': ___, ...passed } = headers;
      const request = { method, headers: passed, body: bytes.length ? bytes : undefined, redirect: 'manual' };
      const reply = await fetch(world.url + url.pathname.slice(6) + url.search, request);
      return { status: reply.status, headers: Object.fromEntries(reply.headers), body: await reply.text() };
    });
    world.defer(proxy.close);
    const page = await sendPlainly(world, formTo(`${proxy.origin}/forms/f/order`, ORDER_INPUTS));
    await correct(page);
    await page.waitForURL(`${proxy.origin}/forms/thanks`);
    await page.getByRole('link').click();
    await page.waitForURL(`${world.site}/`);
  });

  test('a page that sends no referrer is taken, and goes to its own page', async () => {
    const world = await setUpSite('sqlite');
    const markup = formTo(
      `${world.url}/f/contact`,
      '<input name="message" value="Hi"><input name="_next" value="/done">',
    );
    const page = await sendPlainly(world, markup, { headers: { 'referrer-policy': 'no-referrer' } });
    expect(page.url()).toBe(`${world.site}/done`);
    expect(await world.total()).toBe(1);
  });

  test('a form without method="post" stores nothing, and its page can send it', async () => {
    const world = await setUpSite('sqlite');
    const page = await sendPlainly(
      world,
      formTo(`${world.url}/f/contact`, '<input name="message" value="Olá">', ''),
    );
    expect(await world.total()).toBe(0);
    await page.getByRole('button', { name: 'Send' }).click();
    await page.getByRole('heading', { name: 'Thank you' }).waitFor();
    expect(await world.messages()).toMatchObject([{ payload: { message: 'Olá' } }]);
  });

  test('a form made for mailto: arrives', async () => {
    const world = await setUpSite('sqlite');
    const inputs =
      '<input name="Full name" value="Zoë"><textarea name="message">One\n\nsee https://x.example/?a=b</textarea>';
    await sendPlainly(world, formTo(`${world.url}/f/contact`, inputs, 'method="post" enctype="text/plain"'));
    expect(await world.messages()).toMatchObject([
      {
        payload: { message: 'One\n\nsee https://x.example/?a=b' },
        extra: [{ name: 'Full name', value: 'Zoë' }],
      },
    ]);
  });

  test("a French site's pages hold no English", async () => {
    const words = {
      lang: 'fr',
      invalid: 'Vérifiez le formulaire.',
      TYPE_EMAIL: 'Adresse invalide.',
      send: 'Envoyer',
      success: 'Merci !',
      back: 'Retour',
    };
    const fields = { email: { kind: 'email', label: 'Courriel' } };
    const world = await setUpSite('sqlite', { types: { contact: { fields, words } } });
    const page = await sendPlainly(
      world,
      formTo(`${world.url}/f/contact`, '<input name="email" value="zoé">'),
    );
    const read = async () => [
      await page.getAttribute('html', 'lang'),
      ...(await page.innerText('main')).split(/\n+/),
    ];
    expect(await read()).toEqual(['fr', words.invalid, 'Courriel', words.TYPE_EMAIL, 'Envoyer']);
    await page.getByLabel('Courriel').fill('zoe@example.com');
    await page.getByRole('button').click();
    await page.getByRole('link').waitFor();
    expect(await read()).toEqual(['fr', 'Merci !', 'Retour']);
  });
});

test.skipIf(!chromiumPath)(
  'axe-core finds no violation and nothing overflows, wide and narrow, light and dark',
  async () => {
    const world = await setUpSite('sqlite', { types: { contact: { fields: FIELDS } } });
    const options = { javaScriptEnabled: true };
    const inspect = (page, name) => inspectLooks(page, name, [1280, 320]);

    const page = await sendPlainly(world, formTo(`${world.url}/f/contact`, ORDER_INPUTS), options);
    await inspect(page, 'error');
    await correct(page);
    await page.getByRole('link').waitFor();
    await inspect(page, 'thanks');
    await inspect(
      await sendPlainly(world, formTo(`${world.url}/f/contcat`, ORDER_INPUTS), options),
      'refused',
    );

    await page.goto(world.publish(await formPage(world.config, { queue: 'sqlite', url: world.url })));
    await page.getByLabel('Email').fill('zoe@example');
    await page.getByLabel('Seats').fill('many');
    await page.getByLabel('Message').fill('Hello');
    await page.getByLabel('I accept').check();
    await submit(page, 'invalid');
    await inspect(page, 'generated');

    const withUploads = await setUpSite('sqlite', withFiles());
    const form = await formPage(withUploads.config, { queue: 'sqlite', url: withUploads.url });
    // Without its script, it is sent as a plain form.
    await page.goto(withUploads.publish(String(form).replace(/<script.*?<\/script>/s, '')));
    await page.getByLabel('Message').fill('Hello');
    await page
      .getByLabel('CV')
      .setInputFiles({ name: 'Résumé.pdf', mimeType: 'application/pdf', buffer: png() });
    await page.getByLabel('More').setInputFiles({ name: 'Café.png', mimeType: 'image/png', buffer: png() });
    await page.getByRole('button', { name: 'Send' }).click();
    await page.getByText('attach “Café.png” again').waitFor();
    await inspect(page, 'file-error');
    await page.goto(`${withUploads.url}/files/none`);
    await inspect(page, 'no-file');
  },
);
