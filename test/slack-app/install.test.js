import { expect, onTestFinished, test, vi } from 'vitest';
import { destinationRecord } from '../../src/records/kinds/destination.ts';
import { recordsOf } from '../../src/records/records.ts';
import { post } from '../support/relay.js';
import { asSlack, OPERATOR, SLACK_ENV, setUpApp } from '../support/slack-requests.js';
import { onBothQueues, setUp, YEARLY } from '../support/world.js';

const SETTINGS = {
  destinations: { support: { install: true, buttons: true, rate: 0 } },
  postman: { schedule: YEARLY },
  slackApp: { operators: [OPERATOR] },
};

/** Slack's `oauth.v2.access`, which answers 200 whatever happened. */
const oauth = (slack, appUrl) => (request) => {
  if (request.url.pathname !== '/api/oauth.v2.access') return undefined;
  const form = new URLSearchParams(request.raw);
  const error =
    (request.headers.authorization !== `Basic ${btoa('client-id:client-secret')}` && 'bad_client_secret') ||
    (form.get('redirect_uri') !== `${appUrl}/slack/oauth` && 'bad_redirect_uri') ||
    (form.get('code') !== 'good' && 'invalid_code');
  const incoming_webhook = { url: slack.url('installed-t0ken'), channel: '#<b>leads', channel_id: 'C1' };
  return {
    body: error ? { ok: false, error } : { ok: true, team: { id: 'T1', name: 'Shop' }, incoming_webhook },
  };
};

/** Opens an install link as a browser would, up to Slack's consent page. */
async function begin(link, cookie = '') {
  const reply = await fetch(link, { redirect: 'manual', headers: { cookie } });
  if (reply.status !== 302) return { status: reply.status, text: await reply.text() };
  const query = Object.fromEntries(new URL(reply.headers.get('location')).searchParams);
  const own = reply.headers.get('set-cookie').split(';')[0];
  async function finish(result = 'code=good', cookie = own) {
    const page = await fetch(`${query.redirect_uri}?state=${query.state}&${result}`, { headers: { cookie } });
    return { status: page.status, text: await page.text() };
  }
  return { query, cookie: own, finish };
}

const linkFor = async (world, url) => (await world.cli('connect', 'support', '--url', url)).stdout.trim();

onBothQueues('hookpost serve with the Slack app', (kind) => {
  test('is installed, posts a form message with buttons, takes a click, and retries from Slack', async () => {
    const world = await setUp(kind, SETTINGS, SLACK_ENV);
    const { slack } = world;
    const server = await world.serve();
    const user = asSlack(server.url, slack);
    await post(`${server.url}/f/contact`, { message: 'Sent before the install' });
    expect(await world.json('status')).toMatchObject({
      pending: 1,
      destinations: [{ state: 'not-connected' }],
    });

    slack.reply = oauth(slack, server.url);
    const { query, finish } = await begin(await linkFor(world, server.url));
    expect(query).toMatchObject({ client_id: 'client-id', scope: 'incoming-webhook,commands' });
    expect(await finish()).toEqual({ status: 200, text: expect.stringContaining('#&lt;b&gt;leads in Shop') });
    await world.counted({ delivered: 1 });
    const updated = await user.click(slack.to('installed-t0ken')[0].body, 'Mark handled');
    expect(updated.text).toMatch(/Sent before the install[\s\S]*Handled by/);

    slack.reply = ({ raw }) => raw.includes('Refused') && { status: 400, body: 'invalid_payload' };
    await post(`${server.url}/f/contact`, { message: 'Refused at first' });
    await world.counted({ failed: 1 });
    slack.reply = undefined;
    await user.command('/hookpost retry all');
    await world.counted({ delivered: 2 });

    const outputs = await Promise.all(
      [['status', '--json'], ['doctor'], ['export']].map((args) => world.cli(...args)),
    );
    expect(JSON.stringify([outputs, await server.stop()])).not.toMatch(/t0ken|-secret/);
  });
});

async function ready(kind = 'sqlite') {
  const world = await setUpApp(kind, { settings: () => SETTINGS });
  world.slack.reply = oauth(world.slack, world.url);
  const installed = async () =>
    Boolean((await recordsOf(world.store).read(destinationRecord('support'))).install);
  return { ...world, link: await linkFor(world, world.url), installed };
}

test("an install needs the owner's link and the browser that opened it, and each works once", async () => {
  const { url, link, slack, installed } = await ready();
  for (const guess of ['', '?token=', `?token=${'0'.repeat(32)}`])
    expect((await begin(`${url}/slack/install${guess}`)).status).toBe(403);
  expect((await fetch(`${url}/slack/oauth?code=good&state=guess`)).status).toBe(403);
  const [owner, other] = [await begin(link), await begin(link)];
  for (const cookie of ['', other.cookie]) expect((await owner.finish('code=good', cookie)).status).toBe(403);
  expect(await installed()).toBe(false);
  expect(slack.requests).toEqual([]);

  expect((await owner.finish()).status).toBe(200);
  for (const again of [await other.finish(), await begin(link)]) expect(again.status).toBe(403);
  expect(await installed()).toBe(true);
  expect(slack.requests).toHaveLength(1);
});

/** Neither a claim about the connection, nor where it leads. */
const TELLS = /is (not )?connected|leads|Shop/;

onBothQueues("an install's page", (kind) => {
  test('says the same when it is reloaded, and nothing to another browser', async () => {
    const { url, link, slack } = await ready(kind);
    const { finish, cookie } = await begin(link);
    const first = await finish();
    expect(first.text).toContain('Slack is connected');
    expect(await finish()).toEqual(first);
    expect(await finish('error=access_denied')).toEqual(first);
    const forged = await fetch(`${url}/slack/oauth?code=good&state=guess`, { headers: { cookie } });
    const others = [
      await finish('code=good', ''),
      await finish('error=access_denied', ''),
      await begin(link),
    ];
    for (const { text } of [...others, { text: await forged.text() }]) expect(text).not.toMatch(TELLS);
    expect(slack.requests).toHaveLength(1);
  });

  test('waits for an exchange that is under way, and starts no other', async () => {
    const { url, link, slack } = await ready(kind);
    const { finish } = await begin(link);
    let during;
    slack.reply = async (request) => {
      during = await finish();
      return oauth(slack, url)(request);
    };
    const statuses = (await Promise.all([finish(), finish()])).map(({ status }) => status);
    expect(during.status).toBe(202);
    expect(during.text.match(TELLS)).toBeNull();
    expect(statuses).toContain(200);
    expect((await finish()).status).toBe(200);
    expect(slack.requests).toHaveLength(1);
  });

  test('of a cancelled or failed second install leaves the first connected', async () => {
    const world = await ready(kind);
    const first = await begin(world.link);
    await first.finish();
    const link = await linkFor(world, world.url);
    for (const result of ['error=access_denied', 'code=bad']) {
      const { finish, cookie } = await begin(link, first.cookie);
      const page = await finish(result);
      expect(page.text.match(TELLS)).toBeNull();
      expect(await finish(result)).toEqual(page);
      expect(cookie).toEqual(first.cookie);
      expect((await finish()).status).not.toBe(200);
    }
    expect((await first.finish()).text).toContain('Slack is connected');
    expect(world.slack.requests).toHaveLength(2);
  });

  test('names no channel once another install has taken its place', async () => {
    const world = await ready(kind);
    const first = await begin(world.link);
    await first.finish();
    await (await begin(await linkFor(world, world.url))).finish();
    const { text } = await first.finish();
    expect(text).toContain('has changed since');
    expect(text.match(TELLS)).toBeNull();
  });
});

test('a reload says "connected" hours later, but not once Slack has revoked the webhook', async () => {
  const { link, slack, send, runOnce } = await ready();
  const { finish } = await begin(link);
  await finish();
  vi.setSystemTime(Date.now() + 5 * 3_600_000);
  onTestFinished(() => void vi.useRealTimers());
  await runOnce();
  expect((await finish()).text).toContain('Slack is connected');
  vi.useRealTimers();
  slack.reply = () => ({ status: 404, body: 'no_service' });
  await send('Hi');
  await runOnce();
  expect((await finish()).text).toContain('has changed since');
});

test('an install that the queue broke off is said to be in doubt', async () => {
  const { link, store } = await ready();
  const { finish } = await begin(link);
  vi.spyOn(store.shared, 'remove').mockRejectedValueOnce(new Error('Down'));
  expect((await finish()).text).toContain('queue could not be reached');
  vi.setSystemTime(Date.now() + 60_000);
  onTestFinished(() => void vi.useRealTimers());
  expect((await finish()).text).toContain('may or may not have finished');
});

test('a link and a state expire after ten minutes', async () => {
  const { link, installed } = await ready();
  const { finish } = await begin(link);
  vi.setSystemTime(Date.now() + 601_000);
  onTestFinished(() => void vi.useRealTimers());
  expect((await begin(link)).status).toBe(403);
  expect((await finish()).status).toBe(403);
  expect(await installed()).toBe(false);
});

test("cancelling and Slack's errors get readable pages, and the link still works", async () => {
  const { link, installed } = await ready();
  expect((await (await begin(link)).finish('error=access_denied')).text).toContain('cancelled');
  expect((await (await begin(link)).finish('code=bad')).text).toContain('invalid_code');
  expect(await installed()).toBe(false);
  expect((await (await begin(link)).finish()).status).toBe(200);
});

test('the manifest points every route at the public URL', async () => {
  const { stdout } = await (await setUp('sqlite')).cli('manifest', '--url', 'https://f.example/forms/');
  const under = (route) => `https://f.example/forms/slack/${route}`;
  expect(JSON.parse(stdout)).toMatchObject({
    display_information: { name: 'Hookpost' },
    features: {
      bot_user: { display_name: 'Hookpost' },
      slash_commands: [{ command: '/hookpost', url: under('commands') }],
    },
    oauth_config: { scopes: { bot: ['incoming-webhook', 'commands'] }, redirect_urls: [under('oauth')] },
    settings: { interactivity: { is_enabled: true, request_url: under('actions') } },
  });
});
