// Every page of the inbox, in four looks. With SCREENSHOTS=FOLDER, each is also saved as a picture.
import { expect, test } from 'vitest';
import { identityOf } from '../../src/destinations/identity.ts';
import { sendMessage } from '../../src/operations/messages/send.ts';
import { changeDestination } from '../../src/records/kinds/destination.ts';
import { noteProof } from '../../src/records/kinds/proofs.ts';
import { storeRefusals } from '../../src/records/kinds/refusals.ts';
import { recordsOf } from '../../src/records/records.ts';
import { chromiumPath, newPage } from '../support/browser.js';
import { APPLY, KB, pdf, png } from '../support/files.js';
import { hostInbox, insertAll, messageWith } from '../support/inbox.js';
import { inspectLooks } from '../support/looks.js';
import { handTo, signedBy, sourceOf } from '../support/senders.js';
import { AWKWARD, VARIED_TYPES, variedMessages } from '../support/varied.js';
import { setUp } from '../support/world.js';

async function makeTrouble({ config, store }) {
  const now = Date.now();
  const url = identityOf(config.destinations.get('sales'), {});
  const fault = {
    url,
    held: true,
    since: now - 3_000_000,
    reason: 'no_service',
    failures: 3,
    ids: [],
    probeAt: now + 240_000,
    triedAt: now,
  };
  await changeDestination(recordsOf(store), 'sales', () => ({ fault }));
  for (const id of ['a', 'b', 'c']) await noteProof(recordsOf(store), { id, type: 'apply' }, false);
  await storeRefusals(recordsOf(store), [
    {
      type: 'contact',
      code: 'ORIGIN_NOT_ALLOWED',
      origin: 'https://www.example.com',
      count: 14,
      lastAt: now - 600_000,
    },
    { type: 'shop', code: 'EVENT_IGNORED', kind: 'ping', count: 1, lastAt: now },
    { type: 'contcat', code: 'FORM_NOT_FOUND', count: 3, lastAt: now - 90_000_000 },
  ]);
}

function sendFiles({ config, store }) {
  const attach = [
    { field: 'cv', name: 'Résumé d’Élodie.pdf', chunks: [pdf(300 * KB)] },
    {
      field: 'more',
      name: `${'Screenshot_'.repeat(12)}.png`,
      chunks: [png(900, 500, (x, y) => [x / 4, y / 2, 200])],
    },
    {
      field: 'more',
      name: 'Logo.png',
      chunks: [png(200, 60, (x, y) => [0, 0, 0, (x + y) % 40 < 8 ? 255 : 0])],
    },
    { field: 'more', name: 'ملف المشروع.txt', chunks: [Buffer.from('Text')] },
  ];
  const entries = Object.entries({ name: 'Élodie', message: 'Here is my CV.' });
  return sendMessage(config, store, 'apply', entries, { attach });
}

test.skipIf(!chromiumPath)(
  'axe-core finds no violation and nothing overflows, wide and narrow, light and dark',
  { timeout: 600_000 },
  async () => {
    const world = await setUp('sqlite', (slack) => ({
      destinations: { support: { url: slack.url('support') }, sales: { url: slack.url('sales') } },
      types: {
        ...VARIED_TYPES,
        apply: { ...APPLY, to: ['support'], proof: true },
        shop: { source: sourceOf('github'), to: ['support'] },
      },
      relay: { url: 'https://forms.example.com' },
    }));
    const inbox = await hostInbox(world, { postman: { problem: () => undefined } });
    const page = await newPage({ timezoneId: 'Europe/Lisbon', locale: 'en-GB' });
    const complaints = [];
    page.on('dialog', (dialog) => complaints.push(dialog.message()));
    page.on('console', (line) => /Content Security/.test(line.text()) && complaints.push(line.text()));

    async function inspect(name, path) {
      if (path !== undefined) await page.goto(`${inbox.url}/inbox${path}`);
      await page.waitForLoadState();
      const fullPage = !(await page.locator('.row').count());
      await inspectLooks(page, `inbox-${name}`, [1280, 320], { fullPage });
      const cutAmong = (tags) =>
        tags.filter((tag) => tag.scrollWidth > tag.clientWidth).map((tag) => tag.textContent);
      expect.soft(await page.locator('.tag, .count').evaluateAll(cutAmong), name).toEqual([]);
    }

    await inspect('signed-out', '');
    await page.goto(await inbox.link());
    await inspect('sign-in');
    await page.getByRole('button', { name: 'Sign in' }).click();
    await page.getByText('No messages yet').waitFor();
    await inspect('empty');

    await insertAll(world, variedMessages(320));
    await inspect('list', '');
    await inspect('message', '/messages/varied-1');
    await inspect('held', '/messages/varied-3');
    await inspect('no-match', '?state=spam&q=zebra');
    await inspect('missing', '/messages/none');

    await inspect('files', `/messages/${await sendFiles(world)}`);
    const behind = await page
      .getByAltText('Logo.png')
      .evaluate((image) => getComputedStyle(image).backgroundColor);
    expect(behind).toBe('rgb(255, 255, 255)');
    const long = (_, index) =>
      messageWith('handled', {
        id: `long-${index}`,
        type: 'appointment-request-downtown',
        createdAt: index ? index : Date.now(),
      });
    await insertAll(world, Array.from({ length: 1000 }, long));
    await inspect('list-with-files', '');

    const push = {
      event: { ref: 'refs/heads/main', repository: { full_name: 'studio/site' }, pad: 'x'.repeat(300) },
      kind: 'push',
    };
    const { id } = await (await handTo(world.relay(), await signedBy('github', push))).json();
    await page.goto(`${inbox.url}/inbox/messages/${id}`);
    await page.getByText('The whole event').click();
    await inspect('event');

    await makeTrouble(world);
    await insertAll(world, [messageWith('failed', AWKWARD)]);
    await inspect('awkward', '/messages/awkward');
    await inspect('overview', '/overview');
    await page.getByRole('heading', { name: 'Every recent apply message lacks a proof' }).waitFor();
    await page.goto(`${inbox.url}/inbox?state=failed&type=contact&done=2-revived`);
    for (const box of (await page.locator('.row input').all()).slice(0, 2)) await box.check();
    await inspect('selected');
    await page.getByRole('button', { name: 'Delete' }).click();
    await page.getByText('Delete 2 messages?').waitFor();
    await inspect('delete');

    await page.goto(`${inbox.url}/inbox/messages/varied-1`);
    await page.getByLabel('Note', { exact: true }).fill('Ring back on Friday');
    await page.context().clearCookies();
    await page.getByRole('button', { name: 'Add note' }).click();
    expect(await page.locator('textarea[readonly]').inputValue()).toBe('Ring back on Friday');
    await inspect('unsent-note');
    expect(complaints).toEqual([]);
  },
);
