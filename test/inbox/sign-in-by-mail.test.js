import { expect, test } from 'vitest';
import { LinkRequests } from '../../src/access/link-requests.ts';
import { Records } from '../../src/records/records.ts';
import { DAY, HOUR, MINUTE } from '../../src/support/units/duration.ts';
import { alertsTo, opsOf } from '../support/alerts.js';
import { hostInbox, request, signIn, tokenOf } from '../support/inbox.js';
import { linkIn, RELAY_URL, setUpTeam } from '../support/team.js';
import { eventually, fakeClock, onBothQueues, YEARLY } from '../support/world.js';

const ANA = 'ana@dentist.example';
const nextOn = ({ html }) => /name="next" value="([^"]*)"/.exec(html)[1].replaceAll('&amp;', '&');
const mailed = (world, count) => eventually(() => expect(world.mail.mails).toHaveLength(count));
const waiting = async ({ store }) => (await store.shared.get('alerts'))?.value.entries ?? [];

/** Opens the link, and presses its button. */
async function follow({ inbox }, link) {
  const next = nextOn(await request(link.replace(RELAY_URL, inbox.url)));
  return request(`${inbox.url}/inbox/sign-in`, { form: { token: tokenOf(link), next } });
}

onBothQueues('a link by mail', (kind) => {
  test('comes at once, leads to the page that was asked for, works once and stays nowhere', async () => {
    const world = await setUpTeam(kind, (settings) =>
      Object.assign(settings, { postman: { schedule: YEARLY } }),
    );
    await world.work();
    const next = nextOn(await request(`${world.inbox.url}/inbox/messages/a%20b?state=failed&q=x`));
    await world.ask(' ANA@Dentist.example ', next, { 'x-forwarded-host': 'evil.example' });
    await mailed(world, 1);
    const [mail] = world.mail.mails;
    const link = linkIn(mail);
    expect(mail.recipients).toEqual([ANA]);
    expect(mail.replyTo).toBeUndefined();
    expect(link.startsWith(`${RELAY_URL}/inbox/sign-in?token=`)).toBe(true);
    expect(mail.html).toContain(`href="${link.replace('&', '&amp;')}"`);

    await eventually(async () => expect(await waiting(world)).toEqual([]));
    const records = await Promise.all(['alerts', 'inbox'].map((key) => world.store.shared.get(key)));
    expect(JSON.stringify([records, world.logs])).not.toContain(tokenOf(link).slice(0, 32));
    expect(JSON.stringify(world.logs)).not.toContain(ANA);

    expect((await follow(world, link)).headers.get('location')).toBe(
      '/inbox/messages/a%20b?state=failed&q=x',
    );
    const again = await request(link.replace(RELAY_URL, world.inbox.url));
    expect(again.status).toBe(401);
    expect(nextOn(again)).toEqual(next);
  });

  test('is answered alike for any address, and a flood sends one and signs nobody out', async () => {
    const world = await setUpTeam(kind);
    const [ana, owner] = [await world.as('ana'), await world.as()];
    const addresses = [
      ...Array(30).fill(ANA),
      'nobody@example.com',
      '',
      `${ANA}\r\nBcc: x@example.com`,
      'x'.repeat(99_000),
    ];
    const answers = await Promise.all(addresses.map((address) => world.ask(address)));
    const shapes = answers.map(({ status, html, headers }) =>
      JSON.stringify([status, html, [...headers.keys()]]),
    );
    expect(new Set(shapes).size).toBe(1);
    expect(answers[0].status).toBe(200);

    await world.inbox.close();
    await Promise.all([world.runOnce(), world.runOnce()]);
    expect(world.mail.mails.map(({ recipients }) => recipients)).toEqual([[ANA]]);
    expect((await ana.get()).status).toBe(200);
    expect((await owner.get()).status).toBe(200);
  });

  test('waits out an outage, and a member who has used it can ask again at once', async () => {
    const world = await setUpTeam(kind);
    await world.mail.stop();
    await world.work();
    await world.ask(ANA);
    await eventually(async () =>
      expect((await world.json('status')).inboxMail?.problem).toContain('ECONNREFUSED'),
    );
    await world.mail.start();
    await mailed(world, 1);
    await signIn(linkIn(world.mail.mails[0]), { server: world.inbox.url });
    await world.ask(ANA);
    await mailed(world, 2);
  });
});

test.each([
  '//evil.example',
  'https://evil.example',
  '/../x',
  '/messages/a\\..\\..',
  '/delete?id=a',
  '?q=\r\nX: y',
  '@evil.example',
])('a sign-in that is told to lead to %j leads to the list', async (next) => {
  const world = await setUpTeam('sqlite');
  const form = { token: tokenOf(await world.inbox.link()), next };
  expect((await request(`${world.inbox.url}/inbox/sign-in`, { form })).headers.get('location')).toBe(
    '/inbox',
  );
});

test('a day of asking gets one member 8 links, and forty members 70', async () => {
  async function linksInADay(count) {
    const names = Array.from({ length: count }, (_, index) => `m${index}`);
    const world = await setUpTeam('sqlite', ({ inbox }) => {
      inbox.members = Object.fromEntries(names.map((name) => [name, { email: `${name}@example.com` }]));
    });
    const clock = fakeClock();
    for (let spent = 0; spent < DAY - HOUR; spent += 20 * MINUTE) {
      // Each is another server, which shares only the queue.
      const requests = new LinkRequests(world.config, new Records(world.store.shared, clock), world.log);
      for (const name of names) await requests.ask(`${name}@example.com`, '');
      clock.advance(20 * MINUTE);
    }
    expect(await waiting(world)).toHaveLength(count);
    return world.logs.filter(({ message }) => message === 'A sign-in link was asked for').length;
  }
  expect(await linksInADay(1)).toBe(8);
  expect(await linksInADay(40)).toBe(70);
});

test('one client address is slowed down, whatever it types', async () => {
  const world = await setUpTeam('sqlite', ({ relay }) => Object.assign(relay, { perIpPerMinute: 2 }));
  await Promise.all([world.ask('a@example.com'), world.ask('b@example.com')]);
  const [known, unknown] = [await world.ask(ANA), await world.ask('c@example.com')];
  expect(known.status).toBe(429);
  expect(known.html).toEqual(unknown.html);
  expect(await waiting(world)).toEqual([]);
});

test('the answer is the same while the queue takes no write, and the log has the cause', async () => {
  const world = await setUpTeam('sqlite');
  const usual = await world.ask('nobody@example.com');
  const shared = { ...world.store.shared, put: () => Promise.reject(new RangeError()) };
  const { url } = await hostInbox(world, { queue: { store: { shared, updateIndex: async () => 0 } } });
  expect((await request(`${url}/inbox/sign-in`, { form: { email: ANA } })).html).toBe(usual.html);
  expect(world.logs).toContainEqual(expect.objectContaining({ level: 'error', reason: 'RangeError' }));
});

test('a refused address reaches the owner, and a stale request or a removed member gets no link', async () => {
  const withOps = (settings, slack) => {
    settings.destinations.ops = opsOf(slack);
    settings.postman = { alertTo: 'ops' };
  };
  const [world, clock] = [await setUpTeam('sqlite', withOps), fakeClock()];
  world.mail.reply = (step, address) => step === 'to' && address === ANA && '550 5.1.1 No such user';
  await world.ask(ANA);
  for (const _ of [1, 2]) await world.runOnce();
  expect(alertsTo(world.slack)).toMatchObject([{ event: 'unsent', destination: 'mail' }]);

  await world.ask('bo@bakery.example');
  await world.restart(({ inbox }) => delete inbox.members.bo);
  await world.runOnce();
  await world.ask('rita@dentist.example');
  clock.advance(2 * HOUR);
  await world.runOnce({ clock });
  expect(world.mail.mails).toEqual([]);
  expect(await waiting(world)).toEqual([]);
});

test('the form posts under the path of relay.url, and is absent without what it needs', async () => {
  const world = await setUpTeam('sqlite', ({ relay }) => Object.assign(relay, { url: `${RELAY_URL}/forms` }));
  expect((await request(`${world.inbox.url}/inbox`)).html).toContain('action="/forms/inbox/sign-in"');
  const { url } = await world.restart(({ inbox }) => delete inbox.mailVia);
  expect((await request(`${url}/inbox`)).html).not.toContain('name="email"');
  expect((await request(`${url}/inbox/sign-in`, { form: { email: ANA } })).status).toBe(401);
});
