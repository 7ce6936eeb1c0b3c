// With SCREENSHOTS=FOLDER, the error pages are also saved as pictures.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { browserScript } from '../../src/relay/browser-script.ts';
import { chromiumPath, newPage } from '../support/browser.js';
import { PROVIDER_NAMES, startCaptcha } from '../support/captcha.js';
import { takePicture, violationsOn } from '../support/looks.js';
import { setUpSite, submit } from '../support/site.js';
import { emulators, setUp } from '../support/world.js';

const TEXT = 'Two\n</textarea> lines';
const fields = { email: { kind: 'email' }, message: { kind: 'text' } };

async function open({
  provider = 'turnstile',
  kind = 'sqlite',
  own,
  withScript,
  tokens,
  isEnterprise,
  viewport,
}) {
  const captcha = await startCaptcha(provider);
  const settings = {
    types: { contact: { captcha: true, fields } },
    relay: { captcha: { ...captcha.settings, ...own } },
  };
  const world = await setUpSite(kind, settings);
  world.served.script = browserScript({ ...world.config, relay: { ...world.config.relay, url: world.url } });
  const page = await newPage({ viewport });
  await captcha.serveWidget(page, tokens, isEnterprise);
  const markup = `<form data-hookpost="contact" method="post" action="${world.url}/f/contact">
    <label>Email <input name="email"></label><label>Message <textarea name="message"></textarea></label>
    <div class="${captcha.widget}" data-sitekey="site"></div><button>Send</button></form>
    <script src="${captcha.script}"></script>${withScript ? world.tag : ''}`;
  await page.goto(world.publish(markup));
  await page.getByLabel('Message').fill(TEXT);
  return { world, captcha, page };
}

async function solve(page) {
  await page.getByLabel('I am human').check();
  await page.locator('[data-solved]').waitFor();
}

async function send(page, heading) {
  await Promise.all([page.waitForEvent('load'), page.getByRole('button', { name: 'Send' }).click()]);
  expect(await page.getByRole('heading').textContent()).toMatch(heading);
}

async function look(page, name) {
  expect(await violationsOn(page)).toEqual([]);
  await takePicture(page, name);
}

const stored = async (world) => (await world.messages()).map(({ payload }) => payload.message);

describe.skipIf(!chromiumPath)('a plain form with a captcha', () => {
  test.each(PROVIDER_NAMES)(
    'gets the widget of %s on the error page, and a field error keeps its token',
    async (provider) => {
      const { world, captcha, page } = await open({ provider, own: { siteKey: 'site' } });
      await send(page, /not sent/);
      await page.getByLabel('Email').fill('ada@');
      await solve(page);
      await look(page, `captcha-${provider}`);
      await send(page, /not sent/);
      expect(await page.getByLabel('I am human').count()).toBe(0);
      await page.getByLabel('Email').fill('ada@example.com');
      await send(page, /Thank you/);
      expect(await stored(world)).toEqual([TEXT]);
      expect(captcha.asked).toHaveLength(1);
    },
  );

  test('gets another try from the Send button after a low score', async () => {
    const scores = [0.1, 0.9];
    const tokens = () => ({ score: scores.shift() });
    const { world, page } = await open({ provider: 'recaptcha', own: { siteKey: 'site' }, tokens });
    await solve(page);
    await send(page, /not sent/);
    await page.locator('button[data-ready]').waitFor();
    await send(page, /Thank you/);
    expect(await stored(world)).toEqual([TEXT]);
  });

  test('without a siteKey shows the text, and Back has the form as it was', async () => {
    const { world, page } = await open({ viewport: { width: 390, height: 700 } });
    await send(page, /not sent/);
    expect(await page.getByLabel('Message').inputValue()).toBe(TEXT);
    await look(page, 'captcha-back');
    await page.goBack();
    await solve(page);
    await send(page, /Thank you/);
    expect(await stored(world)).toEqual([TEXT]);
  });
});

describe.skipIf(!chromiumPath)('the script with a captcha', () => {
  test.each(PROVIDER_NAMES)(
    'keeps the text, and renews the token of %s only once it is spent',
    async (provider) => {
      const ages = [999_000];
      const { world, page } = await open({
        provider,
        withScript: true,
        tokens: () => ({ age: ages.shift() }),
      });
      const isSolved = () => page.getByLabel('I am human').isChecked();
      expect(await submit(page, 'invalid')).toContain('Please complete the captcha');
      await solve(page);
      expect(await submit(page, 'invalid')).toContain('has expired');
      expect(await isSolved()).toBe(false);
      await solve(page);
      await page.getByLabel('Email').fill('ada@');
      expect(await submit(page, 'invalid')).toBe('Please check the form.');
      expect(await isSolved()).toBe(true);
      await page.getByLabel('Email').fill('');
      await submit(page, 'success');
      expect(await stored(world)).toEqual([TEXT]);
      expect(await page.locator('[data-solved]').count()).toBe(0);
    },
  );

  test("renews the token of reCAPTCHA's enterprise script", async () => {
    const { page } = await open({ provider: 'recaptcha', withScript: true, isEnterprise: true });
    await solve(page);
    await submit(page, 'success');
    expect(await page.getByLabel('I am human').isChecked()).toBe(false);
  });

  test('sends one message when replies are lost and the widget renews its token meanwhile', async () => {
    const { world, captcha, page } = await open({ withScript: true });
    await page.route('**/f/contact', (route) => route.fetch().then(() => route.abort()));
    await solve(page);
    await submit(page, 'offline');
    await page.unroute('**/f/contact');
    await page.evaluate('turnstile.reset()');
    await solve(page);
    await submit(page, 'success');
    expect(await stored(world)).toEqual([TEXT]);
    expect(captcha.asked).toHaveLength(1);
  });

  test.skipIf(!emulators)('on a page that writes to Firestore sends that type to relay.url', async () => {
    const { world, page } = await open({ kind: 'firestore', withScript: true });
    await solve(page);
    await submit(page, 'success');
    expect(await world.messages()).toMatchObject([{ via: 'relay', payload: { message: TEXT } }]);
  });
});

describe.skipIf(!chromiumPath)("Hookpost's own forms for a type with a captcha", () => {
  const types = { contact: { captcha: true, fields } };

  test.each([
    ['turnstile', false],
    ['recaptcha', true],
  ])("init's has the widget of %s, and is sent with its token", async (provider, invisible) => {
    const captcha = await startCaptcha(provider);
    const own = { ...captcha.settings, siteKey: 'site', action: 'write', invisible };
    const world = await setUpSite('sqlite', { types, relay: { captcha: own } });
    await world.cli('init', '--yes', '--url', world.url, '--origin', world.site);
    const page = await newPage();
    await captcha.serveWidget(page);
    await page.goto(world.publish(readFileSync(join(world.folder, 'public/contact.html'), 'utf8')));
    await page.locator('[data-ready][data-sitekey=site][data-action=write]').waitFor({ state: 'attached' });
    await page.getByLabel('Message').fill(TEXT);
    if (!invisible) await solve(page);
    await takePicture(page, `captcha-init-${provider}`);
    await submit(page, 'success');
    expect(await stored(world)).toEqual([TEXT]);
    expect(captcha.asked).toHaveLength(1);
  });

  test("dev's shows the widget with the provider's test key, and needs no secret", async () => {
    const captcha = await startCaptcha('turnstile');
    const relay = { captcha: { ...captcha.settings, secret: '${CAPTCHA_SECRET}' } };
    const world = await setUp('sqlite', { types, relay });
    const page = await newPage();
    await captcha.serveWidget(page);
    await page.goto(await world.start(['dev']).says(/(?<=running at )\S+/));
    expect(await page.locator('.cf-turnstile').getAttribute('data-sitekey')).toBe('1x00000000000000000000AA');
    await page.getByLabel('Message').fill('Hi');
    await solve(page);
    await submit(page, 'success');
    await page.locator('.post').waitFor();
    await takePicture(page, 'captcha-dev');
    expect(captcha.asked).toEqual([]);
  });
});
