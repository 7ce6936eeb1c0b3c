import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { STATUS } from '../support/firestore-proxy.js';
import { onBothQueues, onFirestore, setUp } from '../support/world.js';

/** The failed checks, by name, as one line each. */
async function failures(world, ...args) {
  const { status, stdout } = await world.cli('doctor', '--json', ...args);
  const failed = JSON.parse(stdout).filter(({ result }) => result === 'FAIL');
  expect(status).toBe(failed.length ? 1 : 0);
  expect(stdout).not.toContain('t0ken');
  return Object.fromEntries(failed.map(({ name, finding, fix = '' }) => [name, `${finding} ${fix}`]));
}

onBothQueues('doctor', (kind) => {
  async function healthy(settings) {
    const world = await setUp(kind, settings);
    await world.cli('generate');
    return world;
  }

  test('passes a sound project, and posts only when asked', async () => {
    const world = await healthy((slack) => ({ destinations: { support: { url: slack.url('t0ken') } } }));
    expect(await failures(world)).toEqual({});
    expect(world.slack.requests).toEqual([]);
    expect(await failures(world, '--send-test')).toEqual({});
    expect(world.slack.posts).toHaveLength(1);
    world.slack.reply = () => ({ status: 410, body: 'channel_is_archived' });
    expect(await failures(world, '--send-test')).toEqual({
      'destination support': expect.stringMatching(/channel_is_archived.*Make a new webhook/),
    });
  });

  test('sees from an old pending message that no postman runs', async () => {
    const world = await healthy();
    const createdAt = Date.now() - 3_600_000;
    await world.store.insert({
      id: 'a',
      type: 'contact',
      payload: { message: 'Hi' },
      read: false,
      createdAt,
      dueAt: createdAt,
    });
    expect(await failures(world)).toEqual({
      postman: expect.stringMatching(/1h old.*Start `hookpost serve`/),
    });
  });
});

test('doctor says how to mend each kind of bad URL, bad settings and a file that is no queue', async () => {
  const world = await setUp('sqlite', {
    destinations: {
      slack: { url: '${NOT_SET}' },
      cut: { url: 'https://hooks.slack.com/services/t0ken' },
      discord: { kind: 'webhook', url: 'https://discord.com/api/webhooks/1/t0ken' },
      workflow: { url: 'https://hooks.slack.com/triggers/T1/2/t0ken' },
      installed: { install: true },
    },
  });
  world.env.HOOKPOST_DB = join(world.folder, 'hookpost.yaml');
  expect(await failures(world)).toEqual({
    queue: expect.stringContaining('Set HOOKPOST_DB'),
    'destination slack': expect.stringContaining('NOT_SET'),
    'destination cut': expect.stringContaining('Copy the whole URL'),
    'destination discord': expect.stringContaining('Set kind: discord'),
    'destination workflow': expect.stringContaining('Use an incoming webhook'),
    'destination installed': expect.stringContaining('hookpost connect installed'),
  });
  writeFileSync(join(world.folder, 'hookpost.yaml'), 'tpyes: {}');
  expect(await failures(world)).toEqual({ settings: expect.stringContaining('"types"') });
});

onFirestore('doctor on Firestore', () => {
  test('still reports every check when the queue fails partway', async () => {
    const world = await setUp('firestore');
    await world.cli('generate');
    const proxy = await world.proxy();
    world.slack.reply = () => void proxy.failAll({ code: STATUS.PERMISSION_DENIED, message: 'Denied' });
    expect(await failures(world, '--send-test')).toEqual({
      queue: expect.stringContaining('may not use Firestore'),
    });
  });

  test('finds rules that are out of date, and a rule that opens the queue', async () => {
    const world = await setUp('firestore');
    await world.cli('generate');
    await world.configure({ relay: { throttle: '1m' } });
    expect((await failures(world))['rules file']).toMatch(/out of date.*hookpost generate/);
    await world.cli('generate');
    const rules = join(world.folder, 'firestore.rules');
    const open = 'match /databases/{database}/documents/{all=**} { allow read: if true; }';
    writeFileSync(rules, readFileSync(rules, 'utf8').replace(/}\s*$/, `${open} }`));
    expect(await failures(world)).toEqual({ 'other rules': expect.stringMatching(/firestore.rules:\d+/) });
  });
});

test('doctor names missing credentials', async () => {
  const world = await setUp('sqlite');
  appendFileSync(
    join(world.folder, '.env'),
    `FIREBASE_PROJECT_ID=demo-none\nGOOGLE_APPLICATION_CREDENTIALS=gone.json`,
  );
  expect((await failures(world)).queue).toContain('FIREBASE_SERVICE_ACCOUNT');
});
