import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { alertsTo, opsOf } from '../support/alerts.js';
import { startHttp } from '../support/http.js';
import { BIN } from '../support/process.js';
import { inTerminal, lacksTerminal } from '../support/terminal.js';
import { eventually, jsonLines, listening, onBothQueues, onFirestore, setUp } from '../support/world.js';

/** A type and a webhook for each client. */
const withClients =
  (...names) =>
  (slack) => ({
    destinations: {
      ops: opsOf(slack),
      ...Object.fromEntries(
        names.map((name) => [name, { kind: 'webhook', url: slack.plainUrl(name), rate: 0 }]),
      ),
    },
    types: Object.fromEntries(
      names.map((name) => [name, { to: name, fields: { message: { kind: 'text' } } }]),
    ),
    postman: { alertTo: 'ops' },
    relay: { perIpPerMinute: 0, origins: ['https://example.com'] },
  });

const post = (url, type, message = 'Hello') =>
  fetch(`${url}/f/${type}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ message }),
  });

/** Resolves to what it logged of that reload. */
async function reload(running) {
  const from = running.stderr.length;
  running.child.kill('SIGHUP');
  await eventually(() => expect(running.stderr.slice(from)).toMatch(/reloaded.*\n/i));
  return jsonLines(running.stderr.slice(from)).filter(({ msg }) => /reloaded|restart/i.test(msg));
}

onBothQueues('SIGHUP', (kind) => {
  test("adds a client's type under load, with no request lost and no post repeated", async () => {
    const world = await setUp(kind, withClients('bakery'));
    const serve = await listening(world.start(['serve']));
    const stored = { bakery: [], dentist: [] };
    const unexpected = [];
    let isOver = false;
    async function keepSending(type) {
      while (!isOver) {
        const hadWorked = stored[type].length > 0;
        const reply = await post(serve.url, type);
        const { id } = await reply.json();
        if (reply.status === 202) stored[type].push(id);
        else if (reply.status !== 404 || hadWorked || type === 'bakery') unexpected.push(reply.status);
        const health = await fetch(`${serve.url}/healthz`);
        if (!health.ok) unexpected.push(await health.text());
      }
    }
    const senders = ['bakery', 'bakery', 'bakery', 'dentist'].map(keepSending);
    await eventually(() => expect(world.slack.to('bakery').length).toBeGreaterThan(5));
    await world.configure(withClients('bakery', 'dentist'));
    for (const _ of [1, 2, 3])
      expect((await reload(serve)).at(-1)).toMatchObject({ msg: 'Reloaded the settings', types: 2 });
    await eventually(() => expect(stored.dentist.length).toBeGreaterThan(5));
    isOver = true;
    await Promise.all(senders);

    await world.counted({ pending: 0, failed: 0, delivered: stored.bakery.length + stored.dentist.length });
    expect((await serve.stop()).status).toBe(0);
    expect(unexpected).toEqual([]);
    for (const type of ['bakery', 'dentist'])
      expect(
        world.slack
          .to(type)
          .map(({ body }) => body.id)
          .sort(),
      ).toEqual(stored[type].sort());
    expect(alertsTo(world.slack)).toEqual([]);
  });

  test('has postman finish the post in flight, and then use the new URL from .env', async () => {
    const posts = [];
    let answer;
    const slow = await startHttp(({ raw }) => {
      posts.push(JSON.parse(raw).id);
      return new Promise((resolve) => {
        answer = () => resolve({});
      });
    });
    const world = await setUp(kind, {
      destinations: { crm: { kind: 'webhook', url: '${CRM_URL}', rate: 0 } },
    });
    world.defer(() => slow.close());
    writeFileSync(join(world.folder, '.env'), `CRM_URL=${slow.origin}`);
    const postman = world.start(['postman']);
    const first = await world.send('First');
    await eventually(() => expect(posts).toEqual([first]));

    writeFileSync(join(world.folder, '.env'), `CRM_URL=${world.slack.plainUrl('new')}`);
    const reloading = reload(postman);
    await sleep(300);
    answer();
    await reloading;
    const second = await world.send('Second');
    await world.counted({ delivered: 2 });
    expect(posts).toEqual([first]);
    expect(world.slack.to('new').map(({ body }) => body.id)).toEqual([second]);
  });
});

test('settings that are bad, incomplete, empty or gone leave the old ones running, and the log says why', async () => {
  const world = await setUp('sqlite', withClients('bakery'));
  const serve = await listening(world.start(['serve']));
  const file = join(world.folder, 'hookpost.yaml');
  const reasons = new Map([
    ['types:\n  bakery: { too: bakery }', /hookpost.yaml:2: .*too/],
    ['destinations: { a: { url: "${NEW_URL}" } }\ntypes: { b: {} }', /needs NEW_URL/],
    ['', /no types/],
    [undefined, /does not exist/],
  ]);
  for (const [text, reason] of reasons) {
    if (text === undefined) rmSync(file);
    else writeFileSync(file, text);
    expect(await reload(serve)).toMatchObject([{ level: 'error', reason: expect.stringMatching(reason) }]);
    expect((await post(serve.url, 'bakery')).status).toBe(202);
  }
  await world.counted({ delivered: reasons.size });
});

test('what needs a restart is named and stays as it was, and the rest applies', async () => {
  const world = await setUp('sqlite', withClients('bakery'));
  const serve = await listening(world.start(['serve'], { env: { HOOKPOST_DB: undefined } }));
  await world.configure((slack) => ({ ...withClients('dentist')(slack), queue: { collection: 'forms' } }));
  writeFileSync(join(world.folder, '.env'), 'HOOKPOST_DB=other.db\nHOOKPOST_API_KEY=s3cret-0123456789');
  expect((await reload(serve)).map(({ msg }) => msg)).toEqual([
    'These take effect only after a restart: HOOKPOST_DB, queue.collection',
    'Reloaded the settings',
  ]);
  expect((await post(serve.url, 'dentist')).status).toBe(202);
  const headers = { authorization: 'Bearer s3cret-0123456789' };
  expect((await fetch(`${serve.url}/metrics`, { headers })).status).toBe(200);
  expect(existsSync(join(world.folder, 'other.db'))).toBe(false);
});

test('a request that began before a reload ends under the old settings, whose refusals are kept', async () => {
  const world = await setUp('sqlite', withClients('bakery'));
  const serve = await listening(world.start(['serve', '--no-postman']));
  const socket = connect(new URL(serve.url).port, '127.0.0.1');
  const head = 'POST /f/bakery HTTP/1.1\r\nhost: a\r\nconnection: close\r\ncontent-type: application/json';
  socket.write(`${head}\r\ncontent-length: 16\r\n\r\n{"message":`);
  await post(serve.url, 'unknown');
  await world.configure(withClients('dentist'));
  await reload(serve);
  socket.write('"Hi"}');
  expect(String(Buffer.concat(await socket.toArray()))).toMatch(/^HTTP\/1.1 202/);
  await serve.stop();
  expect((await world.json('status')).refused).toMatchObject([{ type: 'unknown' }]);
});

onFirestore('while the queue is away', () => {
  test('a reload is refused, since results may be unrecorded', { tags: ['long'] }, async () => {
    const world = await setUp('firestore', withClients('bakery'));
    await world.cutOffFirestore();
    const postman = world.start(['postman']);
    await postman.says(/"level":"error"/);
    expect((await reload(postman))[0].reason).toMatch(/cannot use the queue/);
    await postman.stop('SIGKILL');
  });
});

describe.skipIf(lacksTerminal)('in a terminal', { tags: ['long'] }, () => {
  const hookpost = `"${process.execPath}" "${BIN}"`;
  const isRunning = (pid) =>
    existsSync(`/proc/${pid}`) && !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));

  /** `said` gives what it has logged. */
  async function start(line, said = (terminal) => terminal.stdout) {
    const world = await setUp('sqlite', withClients('bakery'));
    const terminal = inTerminal(line, { cwd: world.folder, env: world.env });
    const logged = (pattern) => eventually(() => pattern.exec(said(terminal, world))[0]);
    const pid = Number(await logged(/(?<=pid\W+)\d+/));
    world.defer(() => isRunning(pid) && process.kill(pid, 'SIGKILL'));
    return { terminal, pid, logged };
  }

  test.each([`${hookpost} serve`, `${hookpost} postman`, `true | ${hookpost} serve 2>&1 | cat`])(
    'SIGHUP reloads, and closing the terminal stops it: %#',
    async (line) => {
      const { terminal, pid, logged } = await start(line);
      process.kill(pid, 'SIGHUP');
      await logged(/Reloaded/);
      terminal.close();
      await eventually(() => expect(isRunning(pid)).toBe(false));
    },
  );

  test('under nohup it stays', async () => {
    const output = (_, { folder }) => readFileSync(join(folder, 'nohup.out'), 'utf8');
    const { terminal, logged } = await start(`nohup ${hookpost} serve`, output);
    terminal.close();
    await logged(/Reloaded/);
    await sleep(1500);
    expect((await post(await logged(/http:[/\d.:]+/), 'bakery')).status).toBe(202);
  });
});
