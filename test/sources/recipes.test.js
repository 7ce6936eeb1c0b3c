// The manual's recipes, as they stand there, each with an event of the shape that its service documents.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from '../support/process.js';
import { handTo, SECRET, signedBy } from '../support/senders.js';
import { setUp } from '../support/world.js';

const PAGE = readFileSync(`${ROOT}docs/guides/events.md`, 'utf8');

const release = { tag_name: 'v2', body: 'Faster', html_url: 'https://git.example/v2' };
const session = { customer_details: { email: 'ada@example.com' }, amount_total: 1999, currency: 'eur' };
const order = {
  name: '#1001',
  total_price: '19.90',
  currency: 'EUR',
  line_items: [{ title: 'Rye' }, { title: 'Bun' }],
};

test.each([
  [
    'GitHub',
    'release',
    { action: 'published', repository: { full_name: 'studio/site' }, release },
    'support',
    /studio\/site v2 is out/,
  ],
  [
    'Stripe',
    'checkout.session.completed',
    { data: { object: session } },
    'sales',
    /ada@example.com\nCents: 1999/,
  ],
  ['Stripe', 'charge.dispute.created', { data: { object: { currency: 'eur' } } }, 'billing', /Currency: eur/],
  ['Shopify', 'orders/create', order, 'support', /Order #1001: 19.90 EUR[\s\S]*Items: Rye, Bun/],
])('the recipe for %s posts %s', async (service, kind, event, hook, text) => {
  const [, yaml] = new RegExp(`## ${service}\\n[\\s\\S]*?\`\`\`yaml([^\`]*)`).exec(PAGE);
  const settings = (slack) =>
    parse(
      yaml.replace(/\$\{(\w+)_(\w+)\}/g, (_, name, what) =>
        what === 'URL' ? slack.url(name.toLowerCase()) : SECRET,
      ),
    );
  const world = await setUp('sqlite', settings);
  const [type] = world.config.types.keys();
  await handTo(world.relay(), await signedBy(service.toLowerCase(), { kind, event }), type);
  await world.runOnce();
  expect(world.slack.posts).toMatchObject([{ hook, text: expect.stringMatching(text) }]);
});
