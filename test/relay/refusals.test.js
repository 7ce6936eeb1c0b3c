import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { COMMAND_LINE } from '../../src/access/viewer.ts';
import { createRelay, openQueue } from '../../src/index.ts';
import { readRefusals } from '../../src/operations/status/refusals.ts';
import { storeRefusals } from '../../src/records/kinds/refusals.ts';
import { recordsOf } from '../../src/records/records.ts';
import { post, setUpRelay } from '../support/relay.js';
import { eventually, onBothQueues, onFirestore } from '../support/world.js';

const WWW = 'https://www.shop.example';
const SETTINGS = { relay: { origins: 'https://shop.example' } };
const refused = (world) => readRefusals(world.config, world.store, COMMAND_LINE, Date.now());
const sum = (lines) => lines.reduce((total, { count }) => total + count, 0);
const ask = (relay, type) => relay.fetch(new Request(`http://relay.example/f/${type}`, { method: 'POST' }));

onBothQueues('refusals', (kind) => {
  test('reach status, doctor, the metrics and the log, by name and without a value', async () => {
    const world = await setUpRelay(kind, SETTINGS, { HOOKPOST_API_KEY: 'key' });
    const server = await world.serve('--no-postman');
    const send = (type, body, headers) => post(`${server.url}/f/${type}`, body, headers);
    for (const _ of [1, 2]) await send('contact', 'email=Private');
    await send('contcat', 'message=Private');
    await send('contact', 'message=Private', { origin: WWW });
    const metrics = await (
      await fetch(`${server.url}/metrics`, { headers: { authorization: 'Bearer key' } })
    ).text();
    expect(metrics).toContain('hookpost_refusals_total{type="contact",code="TYPE_EMAIL",field="email"} 2');
    const log = JSON.stringify(await server.stop());

    const lastAt = expect.stringMatching(/^\d{4}-/);
    expect((await world.json('status')).refused).toEqual([
      { type: 'contact', code: 'TYPE_EMAIL', field: 'email', count: 2, lastAt },
      { type: 'contact', code: 'ORIGIN_NOT_ALLOWED', origin: WWW, count: 1, lastAt },
      { type: 'contcat', code: 'FORM_NOT_FOUND', nearest: 'contact', count: 1, lastAt },
    ]);
    const [status, doctor] = [(await world.cli('status')).stdout, (await world.cli('doctor')).stdout];
    for (const output of [status, doctor]) expect(output).toMatch(/contcat, the nearest type is contact/);
    for (const output of [status, doctor, metrics, log]) {
      for (const name of [WWW, 'contcat', 'TYPE_EMAIL']) expect(output).toContain(name);
      expect(output).not.toContain('Private');
    }
  });

  test('harm no program that closes its queue and not its relay', async () => {
    const world = await setUpRelay(kind);
    const queue = await openQueue(world.config);
    await ask(createRelay({ config: world.config, queue, log: world.log }), 'nothing');
    await queue.close();
    await sleep(800);
    expect(await refused(world)).toEqual([]);
  });
});

test('a flood of made-up names keeps every count, the frequent name, and a bounded size', async () => {
  const world = await setUpRelay('sqlite', SETTINGS, { HOOKPOST_API_KEY: 'key' });
  for (const _ of [1, 2]) await world.post('contact', 'message=Hi', { origin: WWW });
  for (let index = 0; index < 200; index++) {
    await world.post(`made-up-${index}${'x'.repeat(500)}`, 'message=Hi');
    await world.post(`other-${index}`, 'message=Hi', { origin: `https://${index}.example` });
  }
  await eventually(async () => expect(sum(await refused(world))).toBe(402));
  const lines = await refused(world);
  expect(lines).toContainEqual(expect.objectContaining({ origin: WWW, count: 2 }));
  const metrics = await (
    await fetch(`${world.url}/metrics`, { headers: { authorization: 'Bearer key' } })
  ).text();
  for (const list of [lines, metrics.match(/^hookpost_refusals_total/gm), world.logs])
    expect(list.length).toBeLessThan(60);
  expect(JSON.stringify(lines).length).toBeLessThan(15_000);
});

test('a line is forgotten a week after its last refusal', async () => {
  const world = await setUpRelay('sqlite');
  const line = (code, days) => ({ type: 'contact', code, count: 1, lastAt: Date.now() - days * 86_400_000 });
  await storeRefusals(recordsOf(world.store), [line('EMPTY', 6.9), line('TOO_LARGE', 7.1)]);
  expect(await refused(world)).toMatchObject([{ code: 'EMPTY' }]);
});

onFirestore('refusals on Firestore', () => {
  test('are written once, and then not again until five minutes have passed or the relay closes', async () => {
    const world = await setUpRelay('firestore');
    const relay = world.relay();
    await ask(relay, 'nothing');
    await eventually(async () => expect(sum(await refused(world))).toBe(1));
    for (let index = 0; index < 20; index++) await ask(relay, 'nothing');
    await sleep(1500);
    expect(sum(await refused(world))).toBe(1);
    await relay.close();
    expect(sum(await refused(world))).toBe(21);
  });
});
