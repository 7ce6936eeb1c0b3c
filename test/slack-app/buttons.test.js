import { expect, test } from 'vitest';
import { buttonsIn, OPERATOR, setUpApp } from '../support/slack-requests.js';
import { onBothQueues } from '../support/world.js';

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
    expect([first.body.replace_original, left(first)]).toEqual([true, ids.toSpliced(1, 1)]);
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

  test('give one result for two clicks at once', async () => {
    const [world, post, [id]] = await posted(1);
    const replies = await Promise.all([
      world.click(post, 'Mark handled'),
      world.click(post, 'Spam', { user: 'UOTHER' }),
    ]);
    const [winner, loser] =
      (await world.get(id)).hookpost.mark.as === 'handled' ? replies : replies.toReversed();
    expect([winner.body.replace_original, loser.body.replace_original]).toEqual([true, false]);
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
    expect([buttonsIn(body, 'Retry'), text]).toEqual([
      [],
      expect.stringContaining('1 message retried by <@UOWNER>'),
    ]);
    expect(await world.json('show', id)).toMatchObject({ state: 'pending', retried: { by: OPERATOR } });
  });
});
