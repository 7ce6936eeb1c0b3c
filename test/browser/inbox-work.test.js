// Working through the inbox in a browser, with slips of the hand and a slow link.
import { describe, expect, test } from 'vitest';
import { listen } from '../../src/cli/listen.ts';
import { chromiumPath, newPage } from '../support/browser.js';
import { hostInbox, insertAll, messageWith, request, tokenOf } from '../support/inbox.js';
import { eventually, onBothQueues, setUp } from '../support/world.js';

const button = (page, name) => page.getByRole('button', { name, exact: true });
const heading = (page, name) => page.getByRole('heading', { name, exact: true, level: 1 });

async function signIn(page, inbox) {
  await page.goto(await inbox.link());
  await button(page, 'Sign in').click();
  await heading(page, 'All messages').waitFor();
}

/** `fates` are those of messages from Ann, Bob and so on, the newest first. */
async function open(kind, fates, options) {
  const world = await setUp(kind);
  const from = (fate, index) => {
    const name = ['Ann', 'Bob', 'Cy', 'Di'][index];
    return messageWith(fate, { id: name, createdAt: Date.now() - index * 1000, payload: { name } });
  };
  await insertAll(world, fates.map(from));
  const [inbox, page] = [await hostInbox(world), await newPage(options)];
  await signIn(page, inbox);
  return Object.assign(world, { inbox, page });
}

describe.skipIf(!chromiumPath)('in Chromium', () => {
  onBothQueues('To handle', (kind) => {
    test('counts down, and each message leads to the next', async () => {
      const { page } = await open(kind, ['delivered', 'handled', 'failed', 'delivered']);
      const views = async () =>
        (await page.locator('.side nav a').allInnerTexts()).join().replace(/\s+/g, ' ');
      expect(await views()).toBe('All messages 4,To handle 3,Waiting 0,Failed 1,Spam 0,Overview');
      await page.getByRole('link', { name: 'To handle' }).click();
      await page.getByRole('link', { name: 'Ann' }).click();
      await page.getByRole('link', { name: 'Next' }).click();
      await heading(page, 'Cy').waitFor();
      await page.getByRole('link', { name: 'Previous' }).click();
      await heading(page, 'Ann').waitFor();
      expect(await page.getByRole('link', { name: 'Previous' }).count()).toBe(0);

      await button(page, 'Mark handled').click();
      await heading(page, 'Cy').waitFor();
      expect(await page.getByRole('status').innerText()).toBe('1 message is marked as handled.');
      await button(page, 'Delete').click();
      await button(page, 'Delete for good').click();
      await heading(page, 'Di').waitFor();
      await button(page, 'Mark spam').click();
      await page.getByText('Nothing to handle').waitFor();
      expect(await views()).toBe('All messages 3,To handle 0,Waiting 0,Failed 0,Spam 1,Overview');
    });
  });

  test('the second half of a double click does not handle the next message', async () => {
    const { page, inbox, get } = await open('sqlite', ['delivered', 'delivered']);
    await page.goto(`${inbox.url}/inbox/messages/Ann`);
    await button(page, 'Mark handled').click();
    await heading(page, 'Bob').waitFor();
    await page.waitForLoadState();
    await button(page, 'Mark handled').hover();
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    await page.getByRole('link', { name: 'Previous' }).click();
    await heading(page, 'Ann').waitFor();
    expect((await get('Bob')).hookpost.mark).toBeUndefined();
  });

  describe.each([true, false])('with JavaScript: %s', (javaScriptEnabled) => {
    test('Enter on a ticked box does nothing, and Back after a delete shows the list', async () => {
      const { page, inbox, state } = await open('sqlite', ['spam', 'spam'], { javaScriptEnabled });
      await page.goto(`${inbox.url}/inbox?state=spam`);
      const posts = [];
      page.on('request', (each) => each.method() === 'POST' && posts.push(each.postData()));
      await page.getByRole('checkbox', { name: 'from Ann' }).check();
      await page.keyboard.press('Enter');
      await button(page, 'Delete').click();
      await button(page, 'Delete for good').click();
      await page.getByText('1 message is deleted').waitFor();
      expect(posts.map((body) => new URLSearchParams(body).get('action'))).toEqual([
        'delete',
        'delete-for-good',
      ]);
      await page.goBack();
      await heading(page, 'Spam').waitFor();
      expect(await page.locator('.row').count()).toBe(1);
      expect(await state('Bob')).toBe('spam');
    });

    test('a second tap on Sign in, before the first is answered, signs that browser in and no other', async () => {
      const inbox = await hostInbox(await setUp('sqlite'));
      let taps = 0;
      async function slowly(incoming) {
        const reply = await inbox.fetch(incoming);
        if (incoming.method === 'POST' && ++taps === 1) await eventually(() => expect(taps).toBe(2));
        return reply;
      }
      const slow = await listen(slowly, 0, '127.0.0.1');
      const [link, page] = [await inbox.signInLink(slow.url), await newPage({ javaScriptEnabled })];
      await page.goto(link);
      const { x, y } = await button(page, 'Sign in').boundingBox();
      const session = await page.context().newCDPSession(page);
      const tap = (type) =>
        session.send('Input.dispatchMouseEvent', { type, x: x + 9, y: y + 9, button: 'left', clickCount: 1 });
      for (const count of [1, 2]) {
        await Promise.all([tap('mousePressed'), tap('mouseReleased')]);
        await expect.poll(() => taps).toBe(count);
      }
      await heading(page, 'All messages').waitFor();
      const other = await request(`${slow.url}/inbox/sign-in`, { form: { token: tokenOf(link) } });
      expect(other.status).toBe(401);
      await slow.close(0);
    });
  });

  test("two projects' inboxes on one host stay signed in, and sign out one by one", async () => {
    const { page, inbox: first } = await open('sqlite', []);
    const second = await hostInbox(await setUp('sqlite'));
    const statuses = async () => [
      (await page.goto(`${first.url}/inbox`)).status(),
      (await page.goto(`${second.url}/inbox`)).status(),
    ];
    for (const inbox of [second, first, second]) await signIn(page, inbox);
    expect(await statuses()).toEqual([200, 200]);
    await button(page, 'Sign out').click();
    await page.getByText('You are signed out').waitFor();
    expect(await statuses()).toEqual([200, 401]);
  });
});
