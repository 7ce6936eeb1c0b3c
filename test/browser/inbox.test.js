import { expect, test } from 'vitest';
import { listen } from '../../src/cli/listen.ts';
import { chromiumPath, newPage } from '../support/browser.js';
import { hostInbox, insertAll, messageWith } from '../support/inbox.js';
import { post } from '../support/relay.js';
import { eventually, onBothQueues, setUp } from '../support/world.js';

/** Reaches a control with Tab alone, as someone without a mouse does, and presses a key on it. */
async function byKeyboard(control, key = 'Enter') {
  await control.waitFor();
  await control.page().waitForLoadState();
  for (let presses = 0; !(await control.and(control.page().locator(':focus')).count()); presses++) {
    if (presses > 80) throw new Error(`Tab does not reach ${control}`);
    await control.page().keyboard.press('Tab');
  }
  await control.page().keyboard.press(key);
}

const WAYS = [
  ['by keyboard', true, byKeyboard],
  ['without JavaScript', false, (control) => control.click()],
];

onBothQueues('the owner in a browser', (kind) => {
  test.skipIf(!chromiumPath).each(WAYS)(
    'finds, releases, retries, pauses, deletes and signs out, %s',
    async (_, javaScriptEnabled, press) => {
      const world = await setUp(kind, { spam: { block: ['casino'] } });
      world.slack.reply = ({ raw }) => raw.includes('STAIRCASE') && { status: 400, body: 'invalid_payload' };
      const server = await world.serve();
      const write = async (email, message) =>
        (await post(`${server.url}/f/contact`, { email, message })).json.id;
      const held = await write('grace.hopper@example.com', 'A table for our casino, in WALNUT');
      const failed = await write('ada@example.com', 'A STAIRCASE');
      await world.counted({ spam: 1, failed: 1 });
      world.slack.reply = () => undefined;

      const page = await newPage({ javaScriptEnabled });
      const [button, link] = ['button', 'link'].map((role) => (name) => page.getByRole(role, { name }));
      const reads = (text) => page.getByText(text).first().waitFor();
      await page.goto((await world.cli('inbox', '--url', server.url)).stdout.trim());
      await press(button('Sign in'));
      await reads('1 message has failed');

      await press(page.getByRole('searchbox'), 'Home');
      await page.keyboard.type('ce.hop');
      await page.keyboard.press('Enter');
      await link('Clear').waitFor();
      expect(await page.locator('.row').count()).toBe(1);
      await press(link('grace.hopper@example.com'));
      await reads(/Held as spam, because .*casino/);
      await press(button('Release'));
      await reads('1 message is released');
      await eventually(async () => expect(await world.state(held)).toBe('delivered'));
      expect(
        world.slack.posts.filter(({ raw }) => raw.includes('WALNUT') && !raw.includes('has held')),
      ).toHaveLength(1);
      await page.goto(`${server.url}/inbox/messages/${held}`);
      await reads('Accepted');

      await press(link(/^Failed/));
      await press(page.getByRole('checkbox', { name: 'from ada@example.com' }), 'Space');
      await press(button('Retry'));
      await reads('1 message is revived');
      await eventually(async () => expect(await world.state(failed)).toBe('delivered'));

      await press(link('Overview'));
      await press(button('Pause support'));
      await reads('support is paused');
      expect((await world.json('status')).destinations).toMatchObject([{ state: 'paused' }]);

      await press(link('All messages'));
      await press(
        javaScriptEnabled ? page.getByRole('checkbox', { name: 'Select all' }) : link('Select all'),
        'Space',
      );
      await press(button('Delete'));
      await reads('Delete 2 messages?');
      await press(button('Delete for good'));
      await reads('No messages yet');

      await press(button('Sign out'));
      await reads('You are signed out');
      await page.goto(`${server.url}/inbox/overview`);
      await reads('You are signed out');
    },
  );
});

test.skipIf(!chromiumPath)("behind a proxy that hides its path, times follow the reader's zone", async () => {
  const world = await setUp('sqlite');
  await insertAll(world, [messageWith('delivered', { id: 'm', createdAt: Date.parse('2025-03-01T23:30Z') })]);
  const inbox = await hostInbox(world);
  async function strip(request) {
    const { pathname, search } = new URL(request.url);
    if (!pathname.startsWith('/forms/')) return new Response(null, { status: 404 });
    const body = request.method === 'POST' ? await request.text() : undefined;
    return inbox.fetch(
      new Request(`http://inner${pathname.slice(6)}${search}`, {
        method: request.method,
        headers: request.headers,
        body,
      }),
    );
  }
  const proxy = await listen(strip, 0, '127.0.0.1');
  world.defer(() => proxy.close(0));

  const page = await newPage({ timezoneId: 'Asia/Tokyo', locale: 'en-GB' });
  await page.goto(await inbox.signInLink(`${proxy.url}/forms`));
  await page.getByRole('button', { name: 'Sign in' }).click();
  await page.getByRole('checkbox', { name: 'from Anonymous' }).press('Enter');
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Export CSV').click()]);
  expect(download.suggestedFilename()).toMatch(/^messages-[\d-]+\.csv$/);
  await page.getByRole('link', { name: '2 Mar 2025' }).click();
  await page.getByRole('button', { name: 'Mark handled' }).click();
  await page.getByText('1 message is marked as handled.').waitFor();

  const storageState = await page.context().storageState();
  const travelled = await newPage({ timezoneId: 'America/New_York', locale: 'en-GB', storageState });
  await travelled.goto(`${proxy.url}/forms/inbox/messages/m`);
  await travelled.getByText('1 Mar 2025, 18:30:00').first().waitFor();

  const plain = await newPage({ javaScriptEnabled: false, locale: 'en-GB', storageState });
  await plain.goto(`${proxy.url}/forms/inbox/overview`);
  await plain.getByLabel('Time zone').selectOption('Europe/Paris');
  await plain.getByRole('button', { name: 'Change' }).click();
  await plain.getByText('Times are in Europe/Paris.').waitFor();
});
