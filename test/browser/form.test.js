// The one-tag script, on a page of another origin, against the relay and against Firestore.
import { describe, expect, test } from 'vitest';
import { formOf } from '../../src/cli/project/form.ts';
import { chromiumPath, newPage } from '../support/browser.js';
import { setUpSite, submit } from '../support/site.js';
import { ORDER } from '../support/types.js';
import { onBothQueues, onFirestore, signUp } from '../support/world.js';

const WRITES = /\/f\/order$|:commit$/;

async function visit(kind, { relay, senders, more = '' } = {}) {
  const world = await setUpSite(kind, { types: { order: { ...ORDER, senders } }, relay });
  const markup = String(await formOf(world.config.types.get('order'))).replace('>', ` novalidate>${more}`);
  const page = await newPage();
  const requests = [];
  page.on('request', (request) => request.method() === 'POST' && requests.push(request));
  await page.goto(world.publish(markup + world.tag));

  return Object.assign(world, {
    page,
    requestsTo: (pattern) => requests.filter((request) => pattern.test(request.url())),
    async fill(message = 'Hello') {
      await page.getByLabel('Email').fill(' ada@example.com');
      await page.getByLabel('Message').fill(message);
    },
    submit: (state, how) => submit(page, state, how),
    async sendAfterReload(message, state = 'success') {
      await page.reload();
      await world.fill(message);
      return world.submit(state);
    },
    typed: () => page.getByLabel('Message').inputValue(),
  });
}

describe.skipIf(!chromiumPath)('in Chromium', () => {
  onBothQueues('a form', (kind) => {
    test('sends every kind of field, says so, and is empty again', async () => {
      const form = await visit(kind);
      await form.fill('Two\nlines 👋');
      await form.page.getByLabel('Seats').fill('12');
      await form.page.getByLabel('Plan').selectOption('Pro');
      for (const label of ['Newsletter', 'billing', 'other']) await form.page.getByLabel(label).check();
      expect(form.requestsTo(/./)).toEqual([]);
      expect(await form.submit('success')).toContain('Thank you');
      expect((await form.messages()).map(({ payload }) => payload)).toEqual([
        {
          email: 'ada@example.com',
          seats: 12,
          newsletter: true,
          plan: 'Pro',
          topics: ['billing', 'other'],
          message: 'Two\nlines 👋',
        },
      ]);
      expect(await form.typed()).toBe('');
    });

    test('ties each error to its input, keeps the text, and clears the errors once they are corrected', async () => {
      const form = await visit(kind);
      await form.fill('Keep me');
      const email = form.page.getByLabel('Email');
      await email.fill('ada');
      await form.submit('invalid');
      const note = form.page.locator(`#${await email.getAttribute('aria-describedby')}`);
      expect(await note.textContent()).toContain('must be an email address');
      expect(await form.page.locator('[aria-invalid=true]:focus').getAttribute('name')).toBe('email');
      expect(await form.typed()).toBe('Keep me');
      await form.fill();
      await form.submit('success');
      expect(await form.page.locator('[aria-invalid], .hookpost-error').count()).toBe(0);
    });

    test('refuses a file by name, and ignores an empty file input', async () => {
      const form = await visit(kind, { more: '<input type="file" name="cv">' });
      await form.fill();
      await form.page.setInputFiles('[name=cv]', {
        name: 'cv.txt',
        mimeType: 'text/plain',
        buffer: Buffer.from('x'),
      });
      await form.submit('invalid');
      expect(await form.page.locator('[name=cv] + .hookpost-error').textContent()).toContain('file');
      await form.page.setInputFiles('[name=cv]', []);
      await form.submit('success');
    });

    test('gives one message for a double click', async () => {
      const form = await visit(kind);
      await form.fill();
      await form.submit('success', 'dblclick');
      expect(await form.total()).toBe(1);
    });

    test.each(['1h', 0])(
      'gives one message and success when a reply is lost (throttle %s)',
      async (throttle) => {
        const form = await visit(kind, { relay: { throttle } });
        await form.page.route(WRITES, (route) => route.fetch().then(() => route.abort()), { times: 1 });
        await form.fill();
        await form.submit('success');
        expect(form.requestsTo(WRITES)).toHaveLength(2);
        expect(await form.total()).toBe(1);
      },
    );

    test('says that it is offline, keeps the text, and sends it later', async () => {
      const form = await visit(kind);
      await form.fill('Keep me');
      await form.page.context().setOffline(true);
      expect(await form.submit('offline')).toContain('offline');
      expect(await form.typed()).toBe('Keep me');
      await form.page.context().setOffline(false);
      await form.submit('success');
      expect(await form.total()).toBe(1);
    });

    test('asks the visitor to wait when a second message is too soon', async () => {
      const form = await visit(kind, { relay: { throttle: '60s', perIpPerMinute: 1 } });
      await form.sendAfterReload('First');
      expect(await form.sendAfterReload('Second', 'wait')).toMatch(/Please wait \d\d s/);
      expect(await form.typed()).toBe('Second');
      expect(await form.total()).toBe(1);
    });
  });

  onFirestore('the Firebase account', () => {
    const editAccount = (page, changes) =>
      page.evaluate((changes) => {
        const key = localStorage.key(0);
        localStorage.setItem(key, JSON.stringify({ ...JSON.parse(localStorage.getItem(key)), ...changes }));
      }, changes);

    test('is kept, refreshed when its token is old, and replaced when it is gone', async () => {
      const form = await visit('firestore');
      await form.sendAfterReload('New');
      await form.sendAfterReload('Kept');
      await editAccount(form.page, { expiresAt: 0 });
      await form.sendAfterReload('Refreshed');
      expect(form.requestsTo(/signUp/)).toHaveLength(1);
      expect(form.requestsTo(/securetoken/)).toHaveLength(1);
      await editAccount(form.page, { expiresAt: 0, refreshToken: 'gone' });
      await form.sendAfterReload('Replaced');
      const uids = (await form.messages()).map(({ uid }) => uid);
      expect(uids.map((uid) => uid === uids[0])).toEqual([true, true, true, false]);
    });

    test("is the site's own user when it has one, and App Check's token goes along", async () => {
      const form = await visit('firestore', { senders: 'signed-in' });
      await form.fill('Keep me');
      await form.submit('error');
      expect(await form.typed()).toBe('Keep me');

      const { token, uid } = await signUp();
      await form.page.evaluate((token) => {
        window.hookpost = { getToken: async () => token, getAppCheckToken: () => 'attested' };
      }, token);
      await form.submit('success');
      expect(await form.messages()).toMatchObject([{ uid, signedIn: true }]);
      expect(form.requestsTo(WRITES).at(-1).headers()['x-firebase-appcheck']).toBe('attested');
    });
  });
});
