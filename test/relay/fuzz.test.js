// Whatever the bytes, the readers give a message or a refusal, in time that follows the size.
import { tmpdir } from 'node:os';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { toCard } from '../../src/messages/cards/card.ts';
import { Uploads } from '../../src/messages/files/uploads.ts';
import { readExtraJson } from '../../src/messages/forms/extra.ts';
import { readWithFiles } from '../../src/messages/forms/submission.ts';
import { readPosted } from '../../src/relay/http/body/body.ts';
import { errorPage } from '../../src/relay/http/pages/pages.ts';
import { Refusal } from '../../src/relay/http/refusal.ts';
import { ORDER } from '../support/types.js';

const order = { ...ORDER, fields: { ...ORDER.fields, cv: { kind: 'file', accept: ['pdf'] } } };
const config = parseConfig(JSON.stringify({ types: { order }, relay: { url: 'https://relay.example' } }), {});
const type = config.types.get('order');

const URLENCODED = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data; boundary=b';
const part = (name) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n`;

/** All that is done with a body, but storing it. Anything thrown other than a refusal is a crash. */
async function handle(contentType, body) {
  const request = new Request('http://relay.example/f/order', {
    method: 'POST',
    body,
    headers: { 'content-type': contentType },
  });
  const uploads = new Uploads(type, tmpdir());
  try {
    const { entries, isJson } = await readPosted(request, 1_000_000, uploads);
    const { payload, extra, errors } = await readWithFiles(type, entries, uploads);
    toCard({ payload, extra }, type);
    toCard({ payload: {}, extra: readExtraJson(JSON.stringify(entries)) }, type);
    if (!isJson) await errorPage({ request, refusal: new Refusal(422, errors), type, entries }, config);
    return 'read';
  } catch (error) {
    if (error instanceof Refusal) return error.errors[0].code;
    throw error;
  } finally {
    await uploads.close();
  }
}

const NAMES = [
  ...Object.keys(order.fields),
  '_replyto',
  '_next',
  'redirect',
  'submit',
  'apikey',
  '_charset_',
  '__proto__',
  'x[]',
  '',
];
const PIECES = [
  ...'&=%+[]{}",.:@/\\-_ \0\r\n1aAé',
  '\r\n',
  '%ff',
  '%e2%80',
  '&#',
  '&#1114112;',
  '\ud83d',
  'utf-16',
  'a.',
  '000,',
  'yes',
  '--b--',
  part('x'),
  `\r\n${part('cv"; filename="a.pdf')}`,
];
const noise = fc
  .array(fc.constantFrom(...PIECES, ...NAMES), { maxLength: 12 })
  .map((pieces) => pieces.join(''));
const name = fc.oneof(fc.constantFrom(...NAMES), noise);

const ENCODINGS = {
  [URLENCODED]: (pairs) => pairs.map((pair) => pair.join('=')).join('&'),
  [MULTIPART]: (pairs) => `${pairs.map(([key, value]) => `${part(key)}${value}\r\n`).join('')}--b--\r\n`,
  'text/plain': (pairs) => pairs.map((pair) => `${pair.join('=')}\r\n`).join(''),
  'application/json': (pairs) => JSON.stringify(Object.fromEntries(pairs)),
};

test.each(Object.entries(ENCODINGS))('no body crashes the readers of %s', async (contentType, encode) => {
  const value = contentType.includes('json') ? fc.oneof(noise, fc.jsonValue({ maxDepth: 3 })) : noise;
  const whole = fc.array(fc.tuple(name, value), { maxLength: 8 }).map((pairs) => Buffer.from(encode(pairs)));
  const damaged = fc
    .tuple(whole, fc.nat(200), fc.uint8Array({ maxLength: 4 }), fc.nat(200))
    .map(([bytes, from, inserted, to]) =>
      Buffer.concat([bytes.subarray(0, from), inserted, bytes.subarray(to)]),
    );
  const charset = fc.constantFrom('', '', '; charset=utf-16', '; charset=shift_jis', '; charset=x');
  const outcomes = new Set();
  const property = fc.asyncProperty(fc.oneof(whole, damaged), charset, async (body, named) => {
    outcomes.add(await handle(contentType + named, body));
  });
  await fc.assert(property, { seed: 11, numRuns: 500 });
  expect(outcomes.has('read')).toBe(true);
  expect(outcomes.size).toBeGreaterThan(1);
});

/** Processor time, so that a busy machine does not count. The least of a few runs leaves out garbage collection. */
async function costOf(work, runs) {
  let least = Infinity;
  for (let run = 0; run < runs; run++) {
    const start = process.cpuUsage();
    await work();
    const { user, system } = process.cpuUsage(start);
    least = Math.min(least, user + system);
  }
  return least;
}

test('a body 32 times the size takes nothing like 32 × 32 times as long', async () => {
  const unit = fc
    .array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 2 })
    .map((pieces) => pieces.join(''));
  const shape = fc.tuple(
    fc.constantFrom(...Object.keys(ENCODINGS)),
    fc.option(fc.constantFrom(...NAMES), { freq: 3 }),
    unit,
  );
  const property = fc.asyncProperty(shape, async ([contentType, key, piece]) => {
    const bodyOf = (size) => {
      const long = `a${piece.repeat(size / piece.length)}!`;
      return ENCODINGS[contentType]([key === null ? [long, 'x'] : [key, long]]);
    };
    const [small, large] = [bodyOf(2000), bodyOf(64_000)];
    const allowed = 200 * Math.max(await costOf(() => handle(contentType, small), 2), 1000);
    const first = await costOf(() => handle(contentType, large), 1);
    expect(first < allowed ? first : await costOf(() => handle(contentType, large), 2)).toBeLessThan(allowed);
  });
  const everyPlace = PIECES.flatMap((piece) =>
    [null, 'email', 'site', 'seats', 'redirect'].map((key) => [[URLENCODED, key, piece]]),
  );
  await fc.assert(property, {
    seed: 11,
    numRuns: everyPlace.length + 150,
    examples: everyPlace,
    endOnFailure: true,
  });
});
