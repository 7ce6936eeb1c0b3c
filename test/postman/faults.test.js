// Real worker processes, a stand-in and a mail server that misbehave, and SIGKILL. FAULT_SECONDS and FAULT_SEED make it longer.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { startMail } from '../support/mail.js';
import { randomFrom } from '../support/random.js';
import { CONTACT } from '../support/types.js';
import { eventually, onBothQueues, setUp } from '../support/world.js';

const SECONDS = Number(process.env.FAULT_SECONDS ?? 12);
// Timing still varies between runs; what is chosen, and in what order, does not.
const SEED = Number(process.env.FAULT_SEED ?? 1);
const HOOKS = ['paced', 'unpaced'];
const RECIPIENTS = ['a@site.example', 'b@site.example'];

function misbehave(slack, random) {
  const revokedUntil = {};
  slack.reply = ({ hook }) => {
    const roll = random() * 100;
    if (roll < 2) revokedUntil[hook] = Date.now() + 700;
    if (Date.now() < revokedUntil[hook]) return { status: 400, body: 'invalid_token' };
    if (roll < 6) return { status: 429, headers: { 'retry-after': '1' } };
    if (roll < 14) return { status: 500 };
    if (roll < 18) return 'reset';
    if (roll < 20) return 'hang';
    return roll < 24 ? 'lost' : sleep(roll / 4);
  };
}

function misbehaveAsMailServer(mail, random) {
  const moods = {
    connect: ['421 Busy'],
    auth: ['535 Not accepted'],
    to: ['452 Mailbox full'],
    data: ['451 Later', 'lost', 'lost', 'hang'],
  };
  mail.reply = (step, detail) => {
    // The first mail reaches one of its recipients only, since chance might not bring that about in a short run.
    if (!mail.mails.length) return detail === RECIPIENTS[1] && moods.to[0];
    return moods[step]?.[Math.floor(random() * (step === 'to' ? 15 : 60))];
  };
}

/** A worker's log entries, each with the time at which that worker was killed. */
function entriesOf({ stderr, killedAt = Infinity }) {
  const wholeLines = stderr.split('\n').slice(0, -1);
  return wholeLines.map((line) => ({ ...JSON.parse(line), killedAt }));
}

onBothQueues('under faults and kills', (kind) => {
  test('every message arrives, and repeats only after a kill or a lost reply', {
    tags: kind === 'firestore' ? ['long'] : [],
    timeout: (SECONDS * 3 + 300) * 1000,
  }, async () => {
    const mail = await startMail();
    const world = await setUp(kind, (slack) => ({
      destinations: {
        paced: { url: slack.url('paced'), rate: 5 },
        unpaced: { url: slack.url('unpaced'), rate: 0, digest: false },
        mail: mail.settings({ to: RECIPIENTS }),
      },
      types: { contact: { ...CONTACT, to: [...HOOKS, 'mail'] } },
      postman: { timeout: '2s', lease: '6s' },
    }));
    const { slack } = world;
    const [ids, kills, readEarly] = [[], [], []];
    const endsAt = Date.now() + SECONDS * 1000;
    // A slow machine gets the time that it needs to meet some faults.
    const goesOn = () =>
      Date.now() < endsAt || kills.length < 2 || slack.requests.every(({ status = 200 }) => status === 200);
    const workers = [0, 1, 2].map(() => world.start(['postman']));
    misbehave(slack, randomFrom(SEED));
    misbehaveAsMailServer(mail, randomFrom(SEED + 500));
    /** What each reader has of a message. */
    const copiesOf = (id) => [
      ...HOOKS.map((hook) => ({
        id,
        destination: hook,
        posts: slack.to(hook).filter(({ raw }) => raw.includes(id)),
      })),
      ...RECIPIENTS.map((address) => ({
        id,
        destination: 'mail',
        posts: mail.to(address).filter(({ text }) => text.includes(id)),
      })),
    ];

    async function write(random) {
      for (; goesOn(); await sleep(random() * 250)) ids.push(await world.send(`Message ${ids.length}`));
    }
    async function kill(random) {
      while (goesOn()) {
        const index = Math.floor(random() * workers.length);
        await workers[index].says(/is running/);
        await sleep(500 + random() * 1500);
        await workers[index].stop('SIGKILL');
        kills.push({ killedAt: Date.now(), stderr: workers[index].stderr });
        workers[index] = world.start(['postman']);
      }
    }
    async function audit(random) {
      for (; goesOn(); await sleep(100)) {
        const id = ids.at(-1 - Math.floor(random() * 20));
        if (id && (await world.get(id)).read && copiesOf(id).some(({ posts }) => !posts.length))
          readEarly.push(id);
      }
    }
    await Promise.all([write, kill, audit].map((task, index) => task(randomFrom(SEED + 1000 * (index + 1)))));
    slack.reply = undefined;
    // On a slow machine, the first mail may be still to come.
    const misbehaving = mail.reply;
    mail.reply = (...given) => (mail.mails.length ? undefined : misbehaving(...given));
    await eventually(
      async () =>
        expect(await world.store.count()).toEqual({ delivered: ids.length, pending: 0, failed: 0, spam: 0 }),
      (SECONDS + 120) * 1000,
    );

    const copies = ids.flatMap(copiesOf);
    expect(copies.filter(({ posts }) => !posts.length)).toEqual([]);
    expect(readEarly).toEqual([]);
    // A copy that was accepted and answered may be followed by another only if its worker died just then.
    const log = [...kills, ...workers].flatMap(entriesOf);
    function inFlight(post, next, copy) {
      const entries = log.filter(
        ({ time, destination, ids: posted }) =>
          destination === copy.destination && posted?.includes(copy.id) && Date.parse(time) < next.at,
      );
      const since = (time) => entries.filter((entry) => Date.parse(entry.time) >= time);
      const heard = since(post.at).find(
        ({ msg, reason }) => msg === 'Posted' || reason?.startsWith('it reached'),
      );
      if (heard) return heard.killedAt <= post.at + 3000;
      // A busy machine loses a reply of its own accord, by giving it too late.
      if (since(post.at - 2000).some(({ reason }) => reason === 'timeout')) return true;
      return kills.some(({ killedAt }) => killedAt >= post.at - 500 && killedAt <= post.at + 1000);
    }
    const unexplained = copies.filter((copy) =>
      copy.posts
        .slice(0, -1)
        .some((post, index) => !post.lost && !inFlight(post, copy.posts[index + 1], copy)),
    );
    expect(unexplained.map(({ id, destination }) => [id, destination])).toEqual([]);
    const repeatedPosts = new Set(
      copies.flatMap(({ posts }) => posts.slice(0, -1).filter(({ lost }) => !lost)),
    );
    expect(repeatedPosts.size).toBeLessThanOrEqual(kills.length * 17);
    expect(log.filter(({ level }) => level === 'error')).toEqual([]);
    expect(kills.length).toBeGreaterThan(1);
    expect(slack.requests.some(({ status }) => status !== 200)).toBe(true);
    expect(mail.mails.some(({ recipients }) => recipients.length === 1)).toBe(true);
  });
});
