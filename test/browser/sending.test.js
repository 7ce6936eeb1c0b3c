// What a visitor sees and keeps between the click on Send and the thanks, when things do not go smoothly.
import { describe, expect, test } from 'vitest';
import { formPage } from '../../src/cli/init/templates.ts';
import { chromiumPath, newPage } from '../support/browser.js';
import { KB, noise, withFiles } from '../support/files.js';
import { startHttp } from '../support/http.js';
import { setUpSite, submit } from '../support/site.js';
import { CONTACT } from '../support/types.js';
import { onBothQueues } from '../support/world.js';

const WRITES = /\/f\/\w+$|:commit$/;
const INPUTS = '<input name="email"><textarea name="message"></textarea>';

async function open(
  world,
  { type = 'contact', attributes = '', inputs = INPUTS, tag = world.tag, ...options } = {},
) {
  const page = await newPage(options);
  await page.clock.install();
  const form = `<form data-hookpost="${type}" ${attributes}>${inputs}<button>Send</button></form>`;
  await page.goto(world.publish(form + tag));
  await page.fill('[name=message]', 'Hello');
  return page;
}

/** Clicks Send, and holds the request back while `meanwhile` runs. */
async function sendWhile(page, meanwhile) {
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  await page.route(WRITES, (route) => held.then(() => route.continue()), { times: 1 });
  await submit(page, 'sending');
  await meanwhile();
  release();
  await page.locator('[data-hookpost-state=success]').waitFor();
  return page.getByRole('status').textContent();
}

const stateOf = (page) => page.getAttribute('form', 'data-hookpost-state');
const fileOf = (size) => ({ name: 'a.bin', mimeType: 'application/octet-stream', buffer: noise(size) });
const WITH_FILE = { type: 'apply', inputs: `${INPUTS}<input type="file" name="more">` };

describe.skipIf(!chromiumPath)('in Chromium', () => {
  onBothQueues('a form', (kind) => {
    test('that is corrected on its way keeps the correction, says so, and stays for it to be sent', async () => {
      const world = await setUpSite(kind);
      const page = await open(world, { attributes: 'data-next="/done"' });
      expect(await sendWhile(page, () => page.fill('[name=email]', 'ada@example.com'))).toContain(
        'not what you changed',
      );
      await page.getByRole('button').click();
      await page.waitForURL(`${world.site}/done`);
      expect((await world.messages()).map(({ payload }) => payload.email)).toEqual([
        undefined,
        'ada@example.com',
      ]);
    });

    test('stores a date in one spelling and a phone number as typed, and refuses what is neither', async () => {
      const fields = { day: { kind: 'date', min: '2027-01-01' }, phone: { kind: 'tel' }, ...CONTACT.fields };
      const world = await setUpSite(kind, { types: { contact: { fields } } });
      const page = await open(world, { inputs: `${INPUTS}<input name="day"><input name="phone">` });
      const send = async (day, phone, state) => {
        await page.fill('[name=day]', day);
        await page.fill('[name=phone]', phone);
        await submit(page, state);
        return (await page.locator('.hookpost-error').allTextContents()).join(' ');
      };
      expect(await send('1/2/2027', 'banana', 'invalid')).toMatch(/two days.*2027-01-31.*phone number/);
      expect(await send('31.12.2026', '', 'invalid')).toBe('This field must be 2027-01-01 or later.');
      await send('31 janvier 2027', '٠٥٠ ١٢٣ ٤٥٦٧ x2', 'success');
      await world.runOnce();
      expect(await world.messages()).toMatchObject([
        { payload: { day: '2027-01-31', phone: '٠٥٠ ١٢٣ ٤٥٦٧ x2' } },
      ]);
      expect(JSON.stringify(world.slack.posts[0].body)).toMatch(/2027-01-31.*٠٥٠ ١٢٣ ٤٥٦٧ x2/);
    });

    test('from init stays as it is, or arrives, when the script does not load', async () => {
      const world = await setUpSite(kind);
      const page = await newPage();
      await page.route('**/hookpost.js', (route) => route.abort());
      const address = world.publish(await formPage(world.config, { queue: kind, url: world.url }));
      await page.goto(address);
      await page.getByLabel('Message').fill('Keep me');
      await page.getByLabel('Name').press('Enter');
      if (kind === 'sqlite') {
        await page.getByText('Thank you').waitFor();
        return expect(await world.total()).toBe(1);
      }
      await page.getByRole('button').click();
      await page.getByText('cannot be sent').waitFor();
      expect(page.url()).toEqual(address);
      expect(await page.getByLabel('Message').inputValue()).toBe('Keep me');

      await page.goto(world.publish(world.served.markup.replace(/<script.*<\/script>/, world.tag)));
      await page.unrouteAll();
      await page.reload();
      expect(await page.getByText('cannot be sent').count()).toBe(0);
      await page.getByLabel('Message').fill('Hello');
      await submit(page, 'success');
    });
  });

  test('a file that is chosen on the way is kept', async () => {
    const page = await open(await setUpSite('sqlite', withFiles()), WITH_FILE);
    expect(await sendWhile(page, () => page.setInputFiles('[type=file]', fileOf(KB)))).toContain('changed');
    expect(await page.inputValue('[type=file]')).toContain('a.bin');
  });

  test("what the page's own code changes on the way is no reason to stay", async () => {
    const page = await open(await setUpSite('sqlite'));
    const disable = () => page.locator('textarea').evaluate((area) => area.setAttribute('disabled', ''));
    expect(await sendWhile(page, disable)).toContain('Thank you');
  });

  test.each([
    ['', 700],
    ['required', 700],
    ['', 5000],
  ])('a second click leaves the thanks, and a second message goes (%s, %i ms)', async (required, delay) => {
    const world = await setUpSite('sqlite');
    const page = await open(world, { inputs: `<textarea name="message" ${required}></textarea>` });
    await submit(page, 'success');
    await page.clock.fastForward(delay);
    await page.getByRole('button').click();
    expect(await stateOf(page)).toBe('success');
    expect(await page.locator('textarea:focus').count()).toBe(0);
    await page.fill('[name=message]', 'Again');
    await page.getByRole('button').click();
    await expect.poll(world.total).toBe(2);
  });

  test.each([
    ['below', (status, rest) => rest + status],
    ['above', (status, rest) => status + rest],
  ])('a status line far %s the visitor comes into view', async (_, order) => {
    const inputs = order('<p data-hookpost-status style="margin: 2000px 0"></p>', INPUTS);
    const page = await open(await setUpSite('sqlite'), { inputs, viewport: { width: 320, height: 568 } });
    await page.press('[name=email]', 'Enter');
    await page.getByText('Thank you').waitFor();
    const { y, height } = await page.getByRole('status').boundingBox();
    expect(Math.round(y)).toBeGreaterThanOrEqual(0);
    expect(Math.round(y + height)).toBeLessThanOrEqual(568);
  });

  test('a relay that does not answer is told of after ten seconds, and thanks follow if it does', async () => {
    const page = await open(await setUpSite('sqlite'));
    const thanks = await sendWhile(page, async () => {
      await page.clock.fastForward(10_000);
      expect(await stateOf(page)).toBe('offline');
      expect(await page.getByRole('status').textContent()).toContain('has not answered');
    });
    expect(thanks).toContain('Thank you');
  });

  describe('behind a proxy that answers 413 without CORS headers', () => {
    async function behindProxy(answer, options) {
      const world = await setUpSite('sqlite', withFiles());
      const proxy = await startHttp(async ({ method, url, headers: { origin } }) => {
        if (method === 'POST') return answer;
        const reply = await fetch(world.url + url.pathname, { method, headers: { origin } });
        return { status: reply.status, headers: Object.fromEntries(reply.headers) };
      });
      world.defer(proxy.close);
      const tag = world.tag.replace('>', ` data-endpoint="${proxy.origin}">`);
      return open(world, { ...WITH_FILE, tag, ...options });
    }
    const TOO_LARGE = { status: 413, body: '<h1>413 Request Entity Too Large</h1>' };

    test.each([
      ['a file', (page) => page.setInputFiles('[type=file]', fileOf(200 * KB))],
      ['a long text', (page) => page.fill('[name=message]', 'x'.repeat(9000))],
    ])('%s is too large', async (_, fill) => {
      const page = await behindProxy(TOO_LARGE);
      await fill(page);
      expect(await submit(page, 'invalid')).toContain('too large');
    });

    test('a short message is not called too large, unless the answer can be read', async () => {
      await submit(await behindProxy('reset'), 'offline');
      const page = await behindProxy({ ...TOO_LARGE, headers: { 'access-control-allow-origin': '*' } });
      expect(await submit(page, 'invalid')).toContain('too large');
    });
  });
});
