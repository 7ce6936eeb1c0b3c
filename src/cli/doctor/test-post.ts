// What `doctor --send-test` posts.
import { type Config, type Destination, typesSentTo } from '../../config/config.js';
import { carrierFor } from '../../destinations/index.js';
import type { Outcome } from '../../destinations/outcome.js';
import type { Card } from '../../messages/cards/card.js';
import { noticeBody } from '../../postman/outbox/compose.js';
import { ordinaryPayload } from './visitor/samples.js';

export function postTest(config: Config, destination: Destination, url: string): Promise<Outcome> {
  const carrier = carrierFor(destination);
  const target = { url, timeout: config.postman.timeout, network: { proxy: config.env.proxy } };
  return carrier.verify?.(target) ?? carrier.send(testBody(config, destination), target);
}

export function testBody(config: Config, destination: Destination): object {
  const text = 'Hookpost can post here. Nothing needs doing.';
  const createdAt = Date.now();
  const fields = typesSentTo(config, destination.name)[0]?.fields ?? [];
  const sample = ordinaryPayload(fields);
  const card: Card = {
    id: `test-${createdAt}`,
    title: 'A test from hookpost doctor',
    createdAt,
    sender: 'From Hookpost',
    rows: [{ label: 'Result', value: text }],
    // An API may refuse a body whose fields are empty.
    values: new Map(fields.map(({ name }) => [name, sample[name]])),
    // A confirmation goes to no stranger.
    address: destination.confirm && destination.from?.address,
  };
  return noticeBody(carrierFor(destination).layout, card, { type: 'hookpost.test', payload: { text } });
}
