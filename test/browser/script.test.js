// What the script says and does when the owner's setup differs from the plain case.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadRules } from '../../src/cli/dev/emulators.ts';
import { chromiumPath, newPage } from '../support/browser.js';
import { setUpSite, submit } from '../support/site.js';
import { emulators, eventually, onBothQueues, onFirestore } from '../support/world.js';

const INPUTS = '<input name="email"><input name="message" value="Hi"><button>Send</button>';

async function open(world, { attributes = 'data-hookpost="contact"', more = '', tag = world.tag } = {}) {
  const page = await newPage();
  const errors = [];
  page.on('console', (message) => errors.push(message.text()));
  await page.goto(world.publish(`<form ${attributes}>${more}${INPUTS}</form>${tag}`));
  return { page, said: () => errors.join('\n') };
}

describe.skipIf(!chromiumPath)('in Chromium', () => {
  onBothQueues('the script', (kind) => {
    test("speaks the type's words, and a form's attribute comes first", async () => {
      const words = {
        invalid: 'Vérifiez.',
        TYPE_EMAIL: 'Adresse invalide.',
        TOO_LONG: 'Au plus {max}.',
        success: 'Merci !',
      };
      const fields = { email: { kind: 'email' }, message: { kind: 'text', max: 5 } };
      const world = await setUpSite(kind, { types: { contact: { fields, words } } });
      const { page } = await open(world, { attributes: 'data-hookpost="contact" data-invalid="Oups."' });
      await page.fill('[name=email]', 'zoé');
      await page.fill('[name=message]', 'Bonjour');
      expect(await submit(page, 'invalid')).toBe('Oups.');
      expect(await page.locator('.hookpost-error').allTextContents()).toEqual([
        'Adresse invalide.',
        'Au plus 5.',
      ]);
      await page.evaluate(() => document.forms[0].reset());
      expect(await submit(page, 'success')).toBe('Merci !');
    });

    test('goes to data-next once the message is stored', async () => {
      const world = await setUpSite(kind);
      const { page } = await open(world, { attributes: 'data-hookpost="contact" data-next="done.html"' });
      await page.getByRole('button').click();
      await page.waitForURL(`${world.site}/contact/done.html`);
      expect(await world.total()).toBe(1);
    });

    test('names a misspelt type and the right one in the console, and does not say "later"', async () => {
      const world = await setUpSite(kind);
      const { page, said } = await open(world, { attributes: 'data-hookpost="contcat"' });
      expect(await submit(page, 'error')).not.toMatch(/later|offline/);
      expect(said()).toMatch(/"contcat".*contact/);
    });
  });

  test('a site that is not listed is not told that it is offline, and status names it', async () => {
    const world = await setUpSite('sqlite', { relay: { origins: 'https://example.com' } });
    const { page, said } = await open(world);
    expect(await submit(page, 'error')).not.toMatch(/later|offline/);
    expect(said()).toContain(`${world.site} is not in relay.origins`);
    await eventually(async () =>
      expect((await world.json('status')).refused).toMatchObject([
        { type: 'contact', code: 'ORIGIN_NOT_ALLOWED', origin: world.site, count: 1 },
      ]),
    );
  });

  test('a copy of the script that posts to a host with no relay says so', async () => {
    const world = await setUpSite('sqlite');
    const { page, said } = await open(world, { tag: '<script src="/hookpost.js"></script>' });
    expect(await submit(page, 'error')).not.toMatch(/later|offline/);
    expect(said()).toContain(`404 ${world.site}/f/contact`);
  });

  // What `generate` wrote for the built-in types: in released/1 without `extraJson`, and in released/2 with it.
  // released/3 is for the settings beside it, which ask for a proof of work.
  const released = (file) => readFileSync(new URL(`released/${file}`, import.meta.url), 'utf8');
  const settingsOf = (release) => (release === 3 ? parse(released('3/hookpost.yaml')) : {});
  const STEERING = '<input name="_gotcha" value="x"><input type="hidden" name="_next" value="/thanks">';

  test.each([1, 2, 3])("the script of release %i works with today's relay", async (release) => {
    const world = await setUpSite('sqlite', settingsOf(release));
    world.served.script = released(`${release}/hookpost.js`);
    const { page } = await open(world, {
      tag: `<script src="/hookpost.js" data-endpoint="${world.url}"></script>`,
    });
    await submit(page, 'success');
    expect(await world.messages()).toMatchObject([{ payload: { message: 'Hi' } }]);
    expect(await world.store.count()).toMatchObject({ spam: 0 });
  });

  onFirestore('on Firestore', () => {
    test('the console names a missing sign-in, and an input that a strict type lacks', async () => {
      const contact = { senders: 'signed-in', strict: true, fields: { message: { kind: 'text' } } };
      const world = await setUpSite('firestore', { types: { contact } });
      const { page, said } = await open(world, { more: '<input name="fax" value="Private">' });
      await submit(page, 'invalid');
      await page.fill('[name=fax]', '');
      await submit(page, 'error');
      expect(said()).toMatch(/"fax","code":"UNKNOWN_FIELD"[\s\S]*needs a signed-in user/);
      expect(said()).not.toContain('Private');
    });
  });

  onFirestore('what was published earlier', () => {
    test.each([1, 2, 3])("the script of release %i works under today's rules", async (release) => {
      const world = await setUpSite('firestore', settingsOf(release));
      world.served.script = released(`${release}/hookpost.js`);
      await submit((await open(world, { more: STEERING })).page, 'success');
      expect(await world.messages()).toMatchObject([{ payload: { message: 'Hi' } }]);
    });

    test.each([2, 3])("the rules of release %i take today's script with an extra input", async (release) => {
      const world = await setUpSite('firestore', settingsOf(release));
      const rules = released(`${release}/firestore.rules`);
      await loadRules(emulators.firestore, world.env.FIREBASE_PROJECT_ID, rules);
      await submit((await open(world, { more: '<input name="phone" value="555">' })).page, 'success');
      expect(await world.messages()).toMatchObject([{ extra: [{ name: 'phone', value: '555' }] }]);
    });

    test("the rules of release 1 take from today's script what they took, and the console says why they refuse more", async () => {
      const world = await setUpSite('firestore');
      await loadRules(emulators.firestore, world.env.FIREBASE_PROJECT_ID, released('1/firestore.rules'));
      await submit((await open(world, { more: STEERING })).page, 'success');
      const { page, said } = await open(world, { more: '<input name="phone" value="555">' });
      expect(await submit(page, 'error')).not.toContain('later');
      expect(said()).toContain('Deploy the rules');
      expect(await world.total()).toBe(1);
    });
  });
});
