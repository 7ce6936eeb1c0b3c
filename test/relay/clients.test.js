// Two clients' sites at one relay.
import { expect, test } from 'vitest';
import { checkOrigins } from '../../src/cli/doctor/origins.ts';
import { AS_PAGE } from '../support/relay.js';
import { setUpSpam } from '../support/spam.js';
import { onBothQueues } from '../support/world.js';

const [DENTIST, BAKERY, STUDIO] = ['dentist', 'bakery', 'studio'].map((name) => `https://${name}.example`);
const fields = { message: { kind: 'text', required: true } };

const settings = (more) => (slack) => ({
  destinations: Object.fromEntries(
    ['practice', 'bakery', 'studio'].map((name) => [name, { url: slack.url(name), rate: 0 }]),
  ),
  types: {
    appointment: { to: 'practice', origins: [DENTIST], fields },
    order: { to: 'bakery', origins: ['https://*.bakery.example', BAKERY], fields },
    contact: { to: 'practice', fields },
  },
  relay: { origins: [STUDIO] },
  ...more,
});

const setUpClients = (kind, more) => setUpSpam(kind, { block: ['casino'], learn: true }, settings(more));

onBothQueues("a type's own origins", (kind) => {
  test('take the place of relay.origins, for posts, preflights and the script', async () => {
    const world = await setUpClients(kind);
    const allowed = { appointment: DENTIST, order: BAKERY, contact: STUDIO };
    for (const [type, own] of Object.entries(allowed)) {
      for (const origin of Object.values(allowed)) {
        const headers = { origin };
        const replies = [
          await world.post(type, { message: 'Hi' }, headers),
          await fetch(`${world.url}/f/${type}`, { method: 'OPTIONS', headers }),
          await fetch(`${world.url}/origin?type=${type}`, { headers }),
        ];
        expect(
          replies.map(({ status }) => status),
          `${origin} to ${type}`,
        ).toEqual(origin === own ? [202, 204, 204] : [403, 403, 403]);
        expect(replies[0].headers.get('access-control-allow-origin')).toBe(origin === own ? own : null);
      }
    }
    expect(await world.total()).toBe(3);
    expect((await world.post('order', { message: 'Hi' }, { origin: STUDIO })).json.error).toContain(
      'types.order.origins',
    );
  });
});

test("a form redirects, and links back, only to its own client's site", async () => {
  const world = await setUpClients('sqlite');
  const send = (origin, next, message = 'Hi') =>
    world.post('order', String(new URLSearchParams({ message, _next: next })), { ...AS_PAGE, origin });
  const leadsTo = async (...given) => (await send(...given)).headers.get('location');
  expect(await leadsTo(BAKERY, 'https://www.bakery.example/thanks')).toBe(
    'https://www.bakery.example/thanks',
  );
  expect(await leadsTo('null', '/thanks')).toBe(`${BAKERY}/thanks`);
  for (const other of [DENTIST, STUDIO]) {
    expect(await leadsTo(BAKERY, other)).toBe('../thanks?type=order');
    expect(await leadsTo('null', other)).toBe('../thanks?type=order');
    expect((await send(BAKERY, other, '')).text).not.toContain(other);
    const thanks = await (await fetch(`${world.url}/thanks?type=order&site=${other}`)).text();
    expect(thanks).toContain(`href="${BAKERY}/"`);
    expect(thanks).not.toContain(other);
  }
});

test('a script that names no type, and a form that names a wrong one, are judged by all sites', async () => {
  const world = await setUpClients('sqlite', { relay: {} });
  const statusFor = async (origin) => (await fetch(`${world.url}/origin`, { headers: { origin } })).status;
  expect(await statusFor(BAKERY)).toBe(204);
  expect(await statusFor(STUDIO)).toBe(403);
  expect((await world.post('ordr', { message: 'Hi' }, { origin: BAKERY })).code).toBe('FORM_NOT_FOUND');
  expect(checkOrigins(world.config)).toHaveLength(1);
  world.config.types.delete('contact');
  expect(checkOrigins(world.config)).toEqual([]);
});

onBothQueues("a client's notice of spam", (kind) => {
  const quotesAt = ({ slack }, hook) =>
    [...new Set(JSON.stringify(slack.to(hook).map(({ body }) => body)).match(/casino \w+/g))].sort();

  test.each([
    [undefined, { practice: ['casino teeth'], bakery: ['casino cake'], studio: [] }],
    ['practice', { practice: ['casino teeth'], bakery: ['casino cake'], studio: [] }],
    ['studio', { practice: [], bakery: [], studio: ['casino cake', 'casino teeth'] }],
  ])("quotes no other client's with alertTo: %s", async (alertTo, expected) => {
    const world = await setUpClients(kind, { postman: { alertTo } });
    await world.write('casino teeth', {}, 'appointment');
    await world.write('casino cake', {}, 'order');
    await world.runOnce();
    for (const [hook, quotes] of Object.entries(expected))
      expect(quotesAt(world, hook), hook).toEqual(quotes);
  });

  test('quotes nothing of a client who has left the settings', async () => {
    const world = await setUpClients(kind);
    await world.cli('pause', 'bakery');
    await world.write('casino cake', {}, 'order');
    await world.runOnce();
    await world.configure((slack) => {
      const changed = settings()(slack);
      delete changed.types.order;
      return changed;
    });
    await world.write('casino teeth', {}, 'appointment');
    for (const _ of [1, 2]) await world.runOnce();
    expect(world.slack.count('casino cake')).toBe(0);
  });

  test('of a copy has none of the text that another client marked', async () => {
    const world = await setUpClients(kind);
    const pitch = 'We can bring your website to the first page of every search engine within a week';
    await world.mark('spam', await world.write(`${pitch}, dear Zebrawood`, {}, 'order'));
    const copy = await world.write(pitch, {}, 'appointment');
    await world.runOnce();
    const view = await world.json('show', copy);
    expect(view.mark.by).toBe('copy');
    expect(JSON.stringify([view, world.slack.to('practice').map(({ body }) => body)])).not.toMatch(
      /Zebrawood|order/,
    );
  });
});
