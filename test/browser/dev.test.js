import { describe, expect, test } from 'vitest';
import { chromiumPath, newPage } from '../support/browser.js';
import { png } from '../support/files.js';
import { takePicture } from '../support/looks.js';
import { AUTH_PROJECT, emulators, eventually, onFirestore, setUp } from '../support/world.js';

const UNSET = { destinations: { slack: { url: '${SLACK_WEBHOOK_URL}' } } };
const TYPED = '<img src=x> <!channel> *not bold* 👋';

async function openDev(world, args, pageOptions) {
  const dev = world.start(['dev', ...args]);
  const url = await dev.says(/(?<=running at )\S+/);
  const page = await newPage(pageOptions);
  await page.goto(url);
  return { dev, url, page };
}

async function send(page, type) {
  await page.getByText(type, { exact: true }).click();
  const form = page.locator(`[data-hookpost=${type}]`);
  await form.getByLabel('Name').fill('Ada');
  await form.getByLabel('Message').fill(TYPED);
  await form.getByRole('button', { name: 'Send' }).click();
}

describe.skipIf(!chromiumPath)('hookpost dev', () => {
  test('carries a message from the form to the preview, as text, at phone width', async () => {
    const world = await setUp('sqlite', UNSET);
    const { dev, page } = await openDev(world, [], { viewport: { width: 360, height: 740 } });
    await send(page, 'bug');
    await page.locator('.post', { hasText: TYPED }).getByText('New bug report').waitFor();
    expect(await page.locator('.post img').count()).toBe(0);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await world.counted({ delivered: 1 });
    expect((await dev.stop('SIGINT')).status).toBe(0);
  });

  test('shows mail and a confirmation beside the Slack preview, with no mail server', async () => {
    const mail = { kind: 'email', url: '${SMTP_URL}', from: 'forms@site.example' };
    const fields = { name: { kind: 'text' }, email: { kind: 'email' }, message: { kind: 'text' } };
    const world = await setUp('sqlite', {
      destinations: {
        ...UNSET.destinations,
        mail: { ...mail, to: 'sales@site.example' },
        thanks: { ...mail, confirm: { subject: 'We have it', text: 'Thanks.' } },
        phone: { kind: 'telegram', token: '${TOKEN}', chat: 1 },
      },
      types: { contact: { to: ['slack', 'mail', 'thanks', 'phone'], fields } },
    });
    const { page } = await openDev(world, []);
    await page.getByLabel('Email', { exact: true }).fill('ada@example.com');
    await send(page, 'contact');
    const panel = (title) => page.getByRole('region', { name: `${title} preview` });
    for (const title of ['Slack', 'Email', 'Telegram'])
      await panel(title).locator('.post', { hasText: TYPED }).waitFor();
    await panel('Email').getByText('Ada <ada@example.com>').waitFor();
    await panel('Email').getByText('We have it').waitFor();
    expect(await page.locator('.post img').count()).toBe(0);
    await world.counted({ delivered: 1 });
  });

  test("shows a provider's mail, an API's request without its secrets, a row and the other posts", async () => {
    const fields = { name: { kind: 'text' }, seats: { kind: 'number' }, message: { kind: 'text' } };
    const destinations = {
      mail: {
        kind: 'email',
        provider: 'resend',
        key: '${KEY}',
        from: 'forms@site.example',
        to: 'desk@site.example',
        cc: 'boss@site.example',
      },
      crm: {
        kind: 'webhook',
        url: '${CRM_URL}',
        method: 'PUT',
        headers: { Authorization: 'Bearer ${CRM_TOKEN}' },
        body: { key: '${CRM_TOKEN}', lead: { name: '{{name}}', note: '{{message}}' } },
      },
      sheet: { kind: 'sheets', spreadsheet: 'abc' },
      phone: { kind: 'ntfy', url: '${NTFY_URL}' },
      space: { kind: 'googlechat', url: '${CHAT_URL}' },
    };
    const types = { contact: { subject: 'Appointment: {{name}}', to: Object.keys(destinations), fields } };
    const world = await setUp('sqlite', { destinations, types }, { CRM_TOKEN: 's3cret' });
    const { page } = await openDev(world, []);
    await send(page, 'contact');
    const panel = (title) => page.getByRole('region', { name: `${title} preview` });
    for (const title of ['Email', 'Webhook', 'Google Sheets', 'ntfy', 'Google Chat'])
      await panel(title).locator('.post', { hasText: TYPED }).waitFor();
    expect(await panel('Email').innerText()).toMatch(/Appointment: Ada.*Cc\s+boss@site.example/s);
    expect(await panel('Webhook').innerText()).toMatch(/PUT ••••••\nAuthorization: ••••••.*"name": "Ada"/s);
    expect(await page.content()).not.toContain('s3cret');
    expect(await page.locator('.post img').count()).toBe(0);
    await takePicture(page, 'dev-destinations', { fullPage: true });
  });

  test("opens a file's link in each preview", async () => {
    const mail = { kind: 'email', url: '${SMTP_URL}', from: 'forms@site.example', to: 'sales@site.example' };
    const destinations = {
      ...UNSET.destinations,
      mail,
      phone: { kind: 'telegram', token: '${TOKEN}', chat: 1 },
    };
    const fields = { name: { kind: 'text' }, message: { kind: 'text' }, photo: { kind: 'file' } };
    const world = await setUp('sqlite', {
      destinations,
      relay: { url: 'https://forms.example.com' },
      types: { contact: { to: Object.keys(destinations), fields } },
    });
    const { page } = await openDev(world, []);
    await page.getByLabel('Photo').setInputFiles({ name: 'a.png', mimeType: 'image/png', buffer: png() });
    await send(page, 'contact');
    await world.counted({ delivered: 1 });
    for (const title of ['Slack', 'Telegram']) {
      const link = page.getByRole('region', { name: `${title} preview` }).locator('a[href*="/files/"]');
      const [reply] = await Promise.all([page.context().waitForEvent('response'), link.click()]);
      expect(reply.status()).toBe(200);
      expect(reply.headers()['content-type']).toBe('image/png');
    }
  });

  test('carries a message without JavaScript too', async () => {
    const world = await setUp('sqlite', UNSET);
    const { url, page } = await openDev(world, [], { javaScriptEnabled: false });
    await send(page, 'contact');
    await page.getByRole('heading', { name: 'Thank you' }).waitFor();
    await world.counted({ delivered: 1 });
    await page.goto(url);
    expect(await page.locator('.post').textContent()).toContain(TYPED);
  });

  test('leaves alone a queue that holds real messages', async () => {
    const world = await setUp('sqlite', UNSET);
    const id = await world.send('A customer');
    const { page } = await openDev(world, []);
    await send(page, 'contact');
    await page.locator('.post').waitFor();
    expect(await world.state(id)).toBe('pending');
  });

  onFirestore('--firebase', () => {
    test('signs a visitor in, writes through the rules, and marks read only once Slack has recovered', async () => {
      const world = await setUp(
        'firestore',
        { queue: { collection: 'dev' } },
        { FIREBASE_PROJECT_ID: AUTH_PROJECT },
      );
      world.slack.reply = () => ({ status: 500, body: 'rollup_error' });
      const { page } = await openDev(world, ['--firebase']);
      await send(page, 'contact');
      await page.getByRole('status').getByText('Thank you').waitFor();
      const stored = async () =>
        (await world.firestore().collection('dev').get()).docs.map((doc) => doc.data());

      await eventually(() => expect(world.slack.requests.length).toBeGreaterThan(1));
      expect(await stored()).toMatchObject([
        { read: false, uid: expect.any(String), payload: { message: TYPED } },
      ]);
      world.slack.reply = undefined;
      await world.counted({ delivered: 1 });
      expect(await stored()).toMatchObject([{ read: true }]);
      expect(world.slack.posts.map(({ text }) => text)).toEqual([expect.stringContaining(TYPED)]);
    });

    test('starts an emulator that is missing, and Ctrl-C stops it', async () => {
      const world = await setUp('sqlite', UNSET, { FIRESTORE_EMULATOR_HOST: emulators.firestore });
      const { dev, page } = await openDev(world, ['--firebase']);
      const { auth } = JSON.parse(await page.locator('[data-emulators]').getAttribute('data-emulators'));
      await send(page, 'feature');
      await page.locator('.post', { hasText: TYPED }).waitFor();
      expect((await dev.stop('SIGINT')).status).toBe(0);
      await expect(fetch(`http://${auth}`)).rejects.toThrow();
    });
  });
});
