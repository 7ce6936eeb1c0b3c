// Two clients and their freelancer at one `serve`. With SCREENSHOTS=FOLDER, the pages are also saved as pictures.
import { describe, expect, test } from 'vitest';
import { freePort } from '../../src/cli/dev/child.ts';
import { chromiumPath, newPage } from '../support/browser.js';
import { startHttp } from '../support/http.js';
import { inspectLooks } from '../support/looks.js';
import { startMail } from '../support/mail.js';
import { linkIn, setUpTeam, teamSettings, writeOn } from '../support/team.js';
import { eventually, listening, onBothQueues, setUp, YEARLY } from '../support/world.js';

const button = (page, name) => page.getByRole('button', { name, exact: true });

/** A site whose pages have a plain form for the type that their path names. */
function startSite(relayUrl) {
  const inputs = ['name', 'email', 'message'].map((name) => `<input name="${name}">`).join('');
  return startHttp(({ url }) => ({
    headers: { 'content-type': 'text/html' },
    body: `<form method="post" action="${relayUrl}/f${url.pathname}">${inputs}<button>Send</button></form>`,
  }));
}

async function sendForm(site, type, name, message) {
  const page = await newPage();
  await page.goto(`${site.origin}/${type}`);
  for (const [input, value] of Object.entries({ name, email: `${name}@example.com`, message }))
    await page.fill(`[name=${input}]`, value);
  await button(page, 'Send').click();
  await page.waitForURL((url) => url.origin !== site.origin);
  return page.locator('main').innerText();
}

async function signInByMail(mail, address, url, options) {
  const page = await newPage(options);
  const before = mail.to(address).length;
  await page.goto(url);
  await page.getByLabel('Your email address').fill(address);
  await button(page, 'Send me a link').click();
  await page.getByRole('heading', { name: 'Check your mail' }).waitFor();
  await page.goto(await eventually(() => linkIn(mail.to(address)[before])));
  await button(page, 'Sign in').click();
  await button(page, 'Sign out').waitFor();
  return page;
}

describe.skipIf(!chromiumPath)('in Chromium', () => {
  onBothQueues('two clients and their freelancer', (kind) => {
    test('sign in by mail, see their own, and reply while the mail server is down', {
      timeout: 180_000,
    }, async () => {
      const [mail, port] = [await startMail(), await freePort()];
      const url = `http://127.0.0.1:${port}`;
      const [dentist, bakery] = [await startSite(url), await startSite(url)];
      const settings = teamSettings(mail, (own) => {
        Object.assign(own, { relay: { url }, postman: { schedule: YEARLY } });
        own.types.appointment.origins = [dentist.origin];
        own.types.order.origins = [bakery.origin];
        own.inbox.links = true;
      });
      const world = await setUp(kind, settings);
      for (const site of [dentist, bakery]) world.defer(site.close);
      await listening(world.start(['serve', '--port', String(port)]));

      await sendForm(dentist, 'appointment', 'vera', 'Is Friday free?');
      await sendForm(bakery, 'order', 'omar', 'A cake for twelve');
      expect(await sendForm(bakery, 'appointment', 'eve', 'Wrong site')).toContain('may not post here');
      await world.counted({ delivered: 2, pending: 0 });
      const linkAt = (hook) =>
        /http:[^"]+\/inbox\/messages\/\w+/.exec(JSON.stringify(world.slack.to(hook)[0].body))[0];

      const ana = await signInByMail(mail, 'ana@dentist.example', linkAt('practice'));
      const bo = await signInByMail(mail, 'bo@bakery.example', linkAt('bakery'), {
        javaScriptEnabled: false,
      });
      const sam = await signInByMail(mail, 'sam@studio.example', `${url}/inbox`);
      expect(ana.url()).toEqual(linkAt('practice'));
      expect(bo.url()).toEqual(linkAt('bakery'));
      expect(await sam.locator('.row .name').allInnerTexts()).toEqual(['omar', 'vera']);

      await mail.stop();
      for (const [page, words] of [
        [ana, 'Yes, at ten.'],
        [bo, 'Ready on Monday.'],
      ]) {
        await page.getByLabel('Reply to').fill(words);
        await button(page, 'Send reply').dblclick();
        await page.getByText('Not sent yet').waitFor();
        await eventually(async () => {
          await page.reload();
          expect(await page.locator('.notes li').allInnerTexts()).toEqual([
            expect.stringContaining('It is tried again'),
          ]);
        });
      }
      await mail.start();

      for (const [page, visitor, address, other] of [
        [ana, 'vera', 'ana@dentist.example', 'bakery'],
        [bo, 'omar', 'bo@bakery.example', 'practice'],
      ]) {
        await eventually(async () => {
          await page.reload();
          expect(await page.locator('.notes .badge').innerText()).toBe('Sent');
        });
        expect(mail.to(`${visitor}@example.com`)).toMatchObject([{ replyTo: { value: [{ address }] } }]);
        await page.goto(`${url}/inbox`);
        expect(await page.locator('.row .name').allInnerTexts()).toEqual([visitor]);
        expect((await page.goto(linkAt(other))).status()).toBe(404);
      }
      await sam.goto(`${url}/inbox?state=to-handle`);
      await sam.getByText('Nothing to handle').waitFor();
    });
  });

  test("axe-core finds no violation on a member's pages, and a text that is too long is kept", {
    timeout: 300_000,
  }, async () => {
    const world = await setUpTeam('sqlite', (own) => Object.assign(own.relay, { url: 'http://127.0.0.1:1' }));
    const { inbox, mail } = world;
    const id = await world.write(
      'appointment',
      'Hello, is there a free slot on Friday morning? A filling has come loose.',
    );
    await world.write('appointment', 'Do you treat children too?');
    const ana = await world.as('ana');
    await writeOn(ana, id, 'note', `She rang too. See https://example.com/${'path'.repeat(30)}`);
    await writeOn(ana, id, 'reply', 'Dear Vera,\n\nten o’clock is free.\n\nAna');
    await world.runOnce();
    for (const [words, answer] of [
      ['Please bring your card.', '550 5.1.1 No such user'],
      ['مرحبا', '451 Later'],
    ]) {
      mail.reply = (step) => step === 'to' && answer;
      await writeOn(ana, id, 'reply', words);
      await world.runOnce();
    }
    await world.cli('pause', 'practice');

    const page = await newPage({ timezoneId: 'Europe/Lisbon', locale: 'en-GB' });
    async function inspect(name, path) {
      if (path !== undefined) await page.goto(`${inbox.url}/inbox${path}`);
      await page.waitForLoadState();
      await inspectLooks(page, `member-${name}`, [1280, 320]);
    }
    async function signInAs(name) {
      await page.goto((await world.cli('inbox', '--as', name, '--url', inbox.url)).stdout.trim());
      await button(page, 'Sign in').click();
      await button(page, 'Sign out').waitFor();
    }

    await inspect('signed-out', '');
    await page.getByLabel('Your email address').fill('nobody@example.com');
    await button(page, 'Send me a link').click();
    await page.getByText('Check your mail').waitFor();
    await inspect('asked');

    await signInAs('rita');
    await inspect('reader-list', '');
    await inspect('reader-overview', '/overview');

    await signInAs('ana');
    await inspect('notes', `/messages/${id}`);
    const long = `${'Far too long. '.repeat(800)}\n</textarea>`;
    await page.getByLabel('Note', { exact: true }).fill(long);
    await button(page, 'Add note').click();
    expect(await page.getByLabel('What you wrote').inputValue()).toBe(long);
    await inspect('too-long');
    await page.getByLabel('What you wrote').fill('Shorter');
    await button(page, 'Add note').click();
    await page.locator('.notes').getByText('Shorter').waitFor();
  });
});
