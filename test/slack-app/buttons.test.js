import { expect, test } from 'vitest';
import { asSlack, buttonsIn, OPERATOR, setUpApp } from '../support/slack-requests.js';
import { eventually, onBothQueues } from '../support/world.js';

const replacements = ({ slack }) => slack.posts.filter(({ body }) => body.replace_original);

/** The messages that have buttons in the post as Slack now shows it. */
const unmarked = (world) => buttonsIn(replacements(world).at(-1).body, 'Spam').map(({ value }) => value);

onBothQueues('buttons', (kind) => {
  async function posted(count) {
    const settings = (slack) => ({
      destinations: { support: { url: slack.url('support'), rate: 0, buttons: true } },
      slackApp: { operators: [OPERATOR, 'UOTHER'] },
    });
    const world = await setUpApp(kind, { settings });
    const ids = await world.sendMany(count);
    await world.runOnce();
    return [world, world.slack.posts[0].body, ids];
  }

  test('in a digest change only their own message, and undo no earlier click', async () => {
    const [world, digest, ids] = await posted(5);
    const left = ({ body }) => buttonsIn(body, 'Spam').map(({ value }) => value);
    const first = await world.click(digest, 'Mark handled', { index: 1 });
    expect(first.body.replace_original).toBe(true);
    expect(left(first)).toEqual(ids.toSpliced(1, 1));
    expect(
      first.body.blocks.filter(
        (block, index) => JSON.stringify(block) !== JSON.stringify(digest.blocks[index]),
      ),
    ).toHaveLength(1);

    const second = await world.click(digest, 'Spam', { index: 3, user: 'UOTHER' });
    expect(left(second)).toEqual([ids[0], ids[2], ids[4]]);
    expect(second.text).toMatch(/Handled by <@UOWNER>[\s\S]*spam by <@UOTHER>/);
    expect(await world.store.count()).toMatchObject({ delivered: 4, spam: 1 });
    expect((await world.cli('show', ids[1])).stdout).toMatch(
      /Marked +handled by uowner \(UOWNER\) at 2\d{3}-/,
    );
  });

  test.each(['one process', 'two processes'])(
    'show every mark when the first update reaches Slack last, in %s',
    async (where) => {
      const [world, digest, ids] = await posted(5);
      const other = where === 'one process' ? world : asSlack((await world.serve()).url, world.slack);
      const slow = world.prepareClick(digest, 'Mark handled');
      world.slack.reply = async () => {
        world.slack.reply = undefined;
        await other.click(digest, 'Spam', { index: 1 });
      };
      const [stale] = await (await slow.send()).late(2);
      expect(buttonsIn(stale.body, 'Spam')).toHaveLength(4);
      expect(unmarked(world)).toEqual(ids.slice(2));
    },
  );

  test('show every mark when a postman retries an update that a later click has outdated', async () => {
    const [world, digest, ids] = await posted(5);
    const refused = world.prepareClick(digest, 'Mark handled');
    world.slack.reply = ({ hook }) => hook === refused.hook && { status: 503 };
    const { late } = await refused.send();
    await world.click(digest, 'Spam', { index: 1 });
    await world.app.close();
    world.slack.reply = undefined;
    await world.work();
    const [retried] = await late();
    expect(buttonsIn(retried.body, 'Spam').map(({ value }) => value)).toEqual(ids.slice(2));
  });

  test('show every mark when a whole digest is clicked at once', async () => {
    const [world, digest, ids] = await posted(8);
    await Promise.all(ids.map((_, index) => world.click(digest, 'Mark handled', { index })));
    await eventually(async () => {
      const records = await world.store.shared.due(9e12, 50);
      expect(records.filter(({ key }) => key.startsWith('reply:'))).toEqual([]);
    });
    expect(unmarked(world)).toEqual([]);
  });

  test("stop at a response_url's fifth use, and a click on a button that came back mends the post", async () => {
    const [world, digest, ids] = await posted(7);
    const outrun = world.prepareClick(digest, 'Mark handled');
    let index = 0;
    world.slack.reply = async ({ hook }) => {
      if (hook === outrun.hook) await world.click(digest, 'Spam', { index: ++index });
    };
    await outrun.send();
    await eventually(() => expect(world.logs.at(-1)?.message).toContain('may lack a mark'));
    expect(index).toBe(5);
    expect(unmarked(world)).toEqual(ids.slice(5));

    const again = await world.prepareClick(replacements(world).at(-1).body, 'Mark handled').send();
    const [told, mended] = await again.late(2);
    expect(told.text).toContain('already marked spam');
    expect(unmarked(world)).toEqual([ids[6]]);
    expect(mended.text.match(/Marked as spam/g)).toHaveLength(5);
  });

  test('do not bring back a spam mark that a retry has lifted', async () => {
    const [world, digest, ids] = await posted(5);
    await world.click(digest, 'Spam');
    await world.answer(`/hookpost retry ${ids[0]}`);
    await world.click(digest, 'Mark handled', { index: 1 });
    expect(unmarked(world)).toEqual(ids.toSpliced(1, 1));
  });

  test('give one result for two clicks at once', async () => {
    const [world, post, [id]] = await posted(1);
    const replies = await Promise.all([
      world.click(post, 'Mark handled'),
      world.click(post, 'Spam', { user: 'UOTHER' }),
    ]);
    const [winner, loser] =
      (await world.get(id)).hookpost.mark.as === 'handled' ? replies : replies.toReversed();
    expect(winner.body.replace_original).toBe(true);
    expect(loser.body.replace_original).toBe(false);
    expect(loser.text).toContain('already marked');
  });

  test('do nothing for a stranger or a forged click', async () => {
    const [world, post, [id]] = await posted(1);
    expect((await world.click(post, 'Spam', { user: 'UGUEST' })).text).toMatch(/^Only .* operators/);
    expect((await world.prepareClick(post, 'Spam').send({})).status).toBe(401);
    expect((await world.get(id)).hookpost.mark).toBeUndefined();
  });

  test('on an alert retry the failed messages', async () => {
    const settings = (slack) => ({
      destinations: {
        slack: { url: slack.url('support'), rate: 0 },
        ops: { url: slack.url('ops'), buttons: true },
      },
      postman: { alertTo: 'ops' },
    });
    const world = await setUpApp(kind, { settings });
    const id = await world.send('Hi');
    world.slack.reply = ({ hook }) => hook === 'support' && { status: 400, body: 'invalid_payload' };
    await world.runOnce();
    const { body, text } = await world.click(world.slack.to('ops')[0].body, 'Retry');
    expect(buttonsIn(body, 'Retry')).toEqual([]);
    expect(text).toContain('1 message retried by <@UOWNER>');
    expect(await world.json('show', id)).toMatchObject({ state: 'pending', retried: { by: OPERATOR } });
  });
});
