// The relay and the Firestore path, side by side.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { COMMAND_LINE } from '../../src/access/viewer.ts';
import { retryMessages } from '../../src/operations/messages/retry.ts';
import { createClient } from '../../src/relay/browser/index.ts';
import { scriptSettings } from '../../src/relay/browser-script.ts';
import { multipart, setUpRelay } from '../support/relay.js';
import { emulators, eventually, onFirestore } from '../support/world.js';

const fields = {
  email: { kind: 'email' },
  site: { kind: 'url' },
  budget: { kind: 'number' },
  agree: { kind: 'boolean' },
  message: { kind: 'text', required: 'if-present' },
};
const own = { fields, honeypot: ['website'], hide: ['utm.source'], to: ['support', 'crm'] };

async function setUp() {
  const world = await setUpRelay('firestore', (slack) => ({
    types: { open: own, strict: { ...own, strict: true } },
    relay: { throttle: 0 },
    destinations: {
      support: { url: slack.url('support'), rate: 0, digest: false },
      crm: { kind: 'webhook', url: slack.plainUrl('crm'), rate: 0 },
    },
  }));
  await world.loadRules();
  const projectId = world.env.FIREBASE_PROJECT_ID;
  return Object.assign(world, {
    browser: createClient({ ...scriptSettings(world.config), projectId, apiKey: 'k', emulators }),
    /** What the two destinations got of a message, without its id and time. */
    received(id) {
      const [chat, crm] = ['support', 'crm'].map((hook) =>
        world.slack.to(hook).find(({ raw }) => raw.includes(id)),
      );
      return chat && [chat.body.text, chat.text.replace(/\n.*$/, ''), crm.body.payload, crm.body.extra];
    },
    async write(type, content) {
      const data = { type, payload: { message: 'Hi' }, read: false, ...content };
      return (await world.firestore().collection('messages').add(data)).id;
    },
  });
}

onFirestore('a form on Firestore', () => {
  test('gives the same post, the same spam and the same errors as through the relay', async () => {
    const world = await setUp();
    const text = fc.oneof(
      fc.string({ unit: 'grapheme', maxLength: 12 }),
      fc.constantFrom('', ' ', 'a\r\nb', 'yes', 'no'),
    );
    const input = (names, value) => fc.tuple(fc.constantFrom(...names), value);
    const entry = fc.oneof(
      input(
        ['message', 'Message', 'phone', 'nome', 'size[]', 'subscribe', '_note', '_subject', 'subject'],
        text,
      ),
      input(
        ['email', '_replyto', 'your-email', 'replyTo'],
        fc.constantFrom('a@b.example', ' c@d.example', '', 'x'),
      ),
      input(
        ['access_key', '_captcha', '_wpcf7_x', '_next', '_token', 'UTM.source', 'utm-source'],
        fc.constantFrom('k1', ''),
      ),
      input(['submit', 'commit', 'redirect', 'apikey'], fc.constantFrom('Send', '/thanks', 'my own words')),
      input(['_gotcha', 'botcheck', 'website'], fc.constantFrom('', '', 'false', 'on')),
      fc.constantFrom(
        ['site', 'example.com'],
        ['budget', '2,95'],
        ['budget', '1,000'],
        ['agree', 'on'],
        ['agree', '0'],
      ),
    );
    const pairs = [];
    const property = fc.asyncProperty(
      fc.constantFrom('open', 'strict'),
      fc.array(entry, { maxLength: 6 }),
      async (type, given) => {
        const entries = [['site', 'https://example.com'], ...given];
        const direct = await world.browser.send(type, multipart(entries)).catch((error) => error);
        const { json: relayed } = await world.post(type, new URLSearchParams(entries));
        const faults = ({ errors = [] }) =>
          new Set(errors.map(({ field, code }) => `${field.replace('[]', '')} ${code}`));
        expect(faults(direct)).toEqual(faults(relayed));
        expect('id' in direct).toEqual(relayed.ok);
        if (relayed.ok) pairs.push([direct.id, relayed.id]);
      },
    );
    await fc.assert(property, { seed: 11, numRuns: 150 });
    await world.runOnce();

    for (const [direct, relayed] of pairs) {
      expect(await world.state(direct)).toBe(await world.state(relayed));
      expect(world.received(direct)).toEqual(world.received(relayed));
    }
    const { delivered, spam, pending, failed } = await world.store.count();
    expect(delivered).toBeGreaterThan(100);
    expect(spam).toBeGreaterThan(10);
    expect(pending + failed).toBe(0);
  });

  test('that a worker finds with a filled honeypot is spam, and stays released', async () => {
    const world = await setUp();
    await world.work();
    const { id } = await world.browser.send('open', { message: 'Real', website: 'autofilled' });
    await world.counted({ spam: 1 });
    expect(world.slack.posts).toEqual([]);
    await retryMessages(world.config, world.store, COMMAND_LINE, [id]);
    await eventually(async () => expect(await world.state(id)).toBe('delivered'));
  });

  test('is refused by the script when it says nothing, or more than the rules take', async () => {
    const world = await setUp();
    const codeOf = (fields) => world.browser.send('open', fields).catch(({ errors }) => errors[0].code);
    expect(await codeOf({ nome: ' ' })).toBe('EMPTY');
    expect(await codeOf({ nome: 'x'.repeat(20_000) })).toBe('TOO_LARGE');
  });

  test('may hold any text as extraJson, and a strict type shows none of what it would refuse', async () => {
    const world = await setUp();
    const odd = ['not JSON', '{"a":1}', '[["a"]]', `[["a",${'['.repeat(9000)}${']'.repeat(9000)}]]`];
    const ids = await Promise.all(odd.map((extraJson) => world.write('open', { extraJson })));
    const strict = await world.write('strict', { extraJson: '[["fax","Sneaked"],["_subject","Quote"]]' });
    const alone = await world.write('open', { payload: {}, extraJson: '[["nome","Ana"]]' });
    await world.runOnce();
    expect(ids.map((id) => world.received(id)[3])).toEqual(odd.map((value) => [{ name: 'Text', value }]));
    expect(world.received(strict)[1]).toContain('Quote');
    expect(world.slack.count('Sneaked')).toBe(0);
    expect(await world.state(alone)).toBe('delivered');
  });
});
