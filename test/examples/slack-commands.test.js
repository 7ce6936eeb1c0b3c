// The example server, run as its own process, with signed requests.
import { expect, test } from 'vitest';
import { startGitHub, startRebrandly } from '../support/outside-apis.js';
import { launch, ROOT } from '../support/process.js';
import { post } from '../support/relay.js';
import { asSlack, buttonsIn, SLACK_ENV } from '../support/slack-requests.js';
import { setUp } from '../support/world.js';

async function start() {
  const roles = { owner: 'triage', reader: 'read' };
  const rebrandly = await startRebrandly('key');
  const github = await startGitHub(
    'token',
    [
      {
        title: 'Login <!channel> fails',
        body: 'x'.repeat(5000),
        labels: ['needs review'],
        assignee: 'owner',
      },
      { title: 'Login is slow', user: { login: 'reader' } },
      { title: 'Old', state: 'closed', assignee: 'owner' },
    ],
    roles,
  );
  const world = await setUp(
    'sqlite',
    {},
    {
      ...SLACK_ENV,
      REBRANDLY_API_KEY: 'key',
      REBRANDLY_API_URL: rebrandly.origin,
      GITHUB_TOKEN: 'token',
      GITHUB_API_URL: github.origin,
      GITHUB_REPOS: 'C1=shop/site',
      GITHUB_LOGINS: 'UOWNER=owner, UREADER=reader',
    },
  );
  const command = [
    process.execPath,
    '--import',
    `${ROOT}node_modules/tsx/dist/loader.mjs`,
    `${ROOT}examples/slack-commands/server.ts`,
  ];
  const server = launch(command, { cwd: world.folder, env: world.env });
  world.defer(() => Promise.all([server.stop(), rebrandly.close(), github.close()]));
  const url = `http://127.0.0.1:${await server.says(/(?<=port )\d+/)}`;
  const slack = asSlack(url, world.slack);
  const say = async (...args) => (await slack.command(...args)).text;
  return { ...world, ...slack, url, server, say, roles, links: rebrandly.links, issues: github.issues };
}

test('the server is also the relay and the postman, and stops cleanly', async () => {
  const { url, counted, say, server } = await start();
  await post(`${url}/f/contact`, { message: 'Hi' });
  await counted({ delivered: 1 });
  expect(await say('/hookpost status')).toContain('Delivered: 1');
  expect((await server.stop()).status).toBe(0);
});

test('/congratulate tells the channel, and hints at anything else', async () => {
  const { command } = await start();
  expect((await command('/congratulate <@U2|ada> Well done &lt;!channel&gt;')).json).toMatchObject({
    response_type: 'in_channel',
    text: ':tada: <@UOWNER> congratulates <@U2>: Well done &lt;!channel&gt;',
  });
  expect((await command('/congratulate @ada Bravo')).text).toContain('congratulates @ada: Bravo');
  for (const words of ['', 'help', 'everyone well done', '<@U2>']) {
    expect((await command(`/congratulate ${words}`)).json).toMatchObject({
      response_type: 'ephemeral',
      text: expect.stringContaining('/congratulate @user message'),
    });
  }
});

test('/shorten pairs slashtags with URLs in order, and reports on each', async () => {
  const { say, links } = await start();
  const line =
    '/shorten ~one see <https://a.example/?x=1&amp;y=2>, then https://b.example/b. ~b@d @go.example and https://c.example';
  expect((await say(line)).split('\n')).toEqual([
    'https://a.example/?x=1&y=2 → https://go.example/one',
    'https://b.example/b → failed: Invalid format (slashtag)',
    expect.stringMatching(/^https:\/\/c.example → https:\/\/go.example\/auto\d$/),
  ]);
  expect(await say('/shorten https://d.example @<http://go.example|go.example> ~one')).toContain(
    'failed: Already exists',
  );
  expect(await say('/shorten https://d.example ~a ~b')).toContain('more slashtags than URLs');
  expect(await say(`/shorten ${'https://d.example '.repeat(6)}`)).toContain('the most is 5');
  expect(await say('/shorten nothing here')).toContain('Usage:');
  expect([links.size, links.get('go.example/one')]).toEqual([2, 'https://a.example/?x=1&y=2']);
});

test('/sprint draws a card from the figures that fit', async () => {
  const { command, say } = await start();
  const names = new Set();
  for (let draw = 0; draw < 25; draw++) {
    const { json } = await command('/sprint badass WellKnown');
    expect(json).toMatchObject({
      response_type: 'in_channel',
      blocks: [{ type: 'header' }, { type: 'section' }],
    });
    names.add(json.text.replace('Sprint ', ''));
  }
  expect(['Thor', 'Athena', 'Sun Wukong', 'Anubis']).toEqual(expect.arrayContaining([...names]));
  expect(names.size).toBeGreaterThan(1);
  expect([await say('/sprint'), await say('/sprint cute')]).toEqual([
    expect.stringMatching(/^Sprint /),
    expect.stringContaining('Usage:'),
  ]);
});

test("/issue shows, searches, lists one's own and comments", async () => {
  const { command, say, issues } = await start();
  const numbers = async (line) => (await say(line)).match(/#\d/g);
  expect((await command('/issue #1')).json.text).toContain('Login &lt;!channel&gt; fails (open)');
  expect(await say('/issue shop/site 2', { channel_id: 'C2' })).toContain('Login is slow');
  expect(await say('/issue 2', { channel_id: 'C2' })).toContain('start with owner/repo');
  expect(await say('/issue 99')).toContain('no such repository or issue');
  expect(await numbers('/issue search login')).toEqual(['#1', '#2']);
  for (const line of ['search login -- needs review', 'search — needs review', 'mine'])
    expect(await numbers(`/issue ${line}`)).toEqual(['#1']);
  expect(await say('/issue comment 2 Me too', { user_id: 'UGUEST' })).toContain('login is not known');
  expect(await say('/issue comment 2 Me &amp; you')).toContain('#issuecomment-1');
  expect(issues[1].comments).toEqual(['Me & you\n\n— owner, from Slack']);
});

test('/issue offers Close only to those who may, and checks again at the click', async () => {
  const { command, click, issues, roles } = await start();
  const card = async (number, user_id) => (await command(`/issue ${number}`, { user_id })).json;
  const offered = async (...args) => buttonsIn(await card(...args), 'Close').length;
  expect([await offered(1, 'UOWNER'), await offered(2, 'UREADER')]).toEqual([1, 1]);
  expect([await offered(1, 'UREADER'), await offered(1, 'UGUEST'), await offered(3, 'UOWNER')]).toEqual([
    0, 0, 0,
  ]);

  const shown = await card(1, 'UOWNER');
  roles.owner = 'read';
  expect([(await click(shown, 'Close')).text, issues[0].state]).toEqual([
    'You may not close this issue.',
    'open',
  ]);
  roles.owner = 'maintain';
  expect((await click(shown, 'Close')).body).toMatchObject({
    replace_original: true,
    text: expect.stringContaining('(closed)'),
  });
  expect(issues[0].state).toBe('closed');
});
