import { expect, test } from 'vitest';
import { messageLink } from '../../src/access/inbox-links.ts';
import { withLinks } from '../../src/destinations/links.ts';
import { opsOf } from '../support/alerts.js';
import { insertAll, messageWith, request } from '../support/inbox.js';
import { RELAY_URL, setUpTeam } from '../support/team.js';
import { onBothQueues } from '../support/world.js';

const withLinksOn = (kind, links = true) =>
  setUpTeam(kind, ({ destinations, types, inbox }, slack) => {
    destinations.ops = opsOf(slack);
    destinations.thanks = {
      ...destinations.mail,
      to: undefined,
      confirm: { subject: 'Thanks', text: 'Thanks' },
    };
    types.appointment.to = ['practice', 'mail', 'ops', 'thanks'];
    inbox.links = links;
  });

onBothQueues('with inbox.links', (kind) => {
  test("a post and a mail end with the message's link, and a confirmation has none", async () => {
    const world = await withLinksOn(kind);
    const id = await world.write('appointment', '', { payload: { name: 'Vera', email: 'vera@example.com' } });
    await world.runOnce();
    const link = `${RELAY_URL}/inbox/messages/${id}`;
    const [{ body }] = world.slack.to('practice');
    const { elements } = body.blocks.findLast(({ type }) => type === 'rich_text').elements[0];
    expect(elements.at(-1)).toMatchObject({ type: 'link', url: link });
    expect(world.slack.to('ops')[0].body.inbox).toBe(link);
    const [mail] = world.mail.to('sam@studio.example');
    expect(mail.text).toContain(link);
    expect(mail.html).toContain(`href="${link}"`);
    expect(body.text + mail.subject).not.toContain('/inbox');
    expect(world.mail.to('vera@example.com')[0].source).not.toContain('inbox');

    const { status, text } = await request(link.replace(RELAY_URL, world.inbox.url));
    expect(status).toBe(401);
    expect(text).not.toContain('Vera');
  });
});

test('each message of a digest, and the last part of a long one, has its link', async () => {
  const world = await withLinksOn('sqlite');
  const ids = [];
  for (let count = 0; count < 6; count++) ids.push(await world.write('order', 'A cake'));
  await world.runOnce();
  const linksIn = ({ body }) =>
    [...JSON.stringify(body).matchAll(/"url":"[^"]*messages\/([^"]+)"/g)].map(([, id]) => id);
  expect(world.slack.to('bakery').map(linksIn)).toEqual([ids]);

  const long = await world.write('order', '', {
    payload: { message: 'word '.repeat(900), cake: 'cake '.repeat(900) },
  });
  await world.runOnce();
  expect(world.slack.to('bakery').slice(1).map(linksIn)).toEqual([[], [long]]);
});

test('without the setting there is no link', async () => {
  const world = await withLinksOn('sqlite', false);
  await world.write('appointment', 'Hi');
  await world.runOnce();
  expect(world.slack.posts).toHaveLength(2);
  expect(
    JSON.stringify([world.slack.posts.map(({ body }) => body), world.mail.mails.map(({ text }) => text)]),
  ).not.toContain('/inbox');
});

test.each(['order (7).', 'a b?c#d%', 'Zoë*'])(
  'the link to the id %j is whole in a chat, and opens its message',
  async (id) => {
    const world = await setUpTeam('sqlite');
    await insertAll(world, [messageWith('delivered', { id, type: 'order' })]);
    const link = messageLink(world.config, id);
    expect(withLinks(link)).toEqual([{ text: link, link }]);
    expect((await (await world.as('bo')).get(link.replace(`${RELAY_URL}/inbox`, ''))).status).toBe(200);
  },
);
