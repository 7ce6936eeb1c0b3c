// The example server, run as its own process, with signed requests.
import { rmSync } from 'node:fs';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { FIGURES } from '../../examples/slack-commands/sprint-figures.ts';
import { startGitHub, startRebrandly } from '../support/outside-apis.js';
import { launch, ROOT } from '../support/process.js';
import { post } from '../support/relay.js';
import { asSlack, buttonsIn, SLACK_ENV } from '../support/slack-requests.js';
import { setUp } from '../support/world.js';

const SOURCE = `${ROOT}examples/slack-commands/server.ts`;
const THROUGH_TSX = ['--import', `${ROOT}node_modules/tsx/dist/loader.mjs`, SOURCE];
/** tsx takes longer to start than a test takes to run. From here, the package and its dependencies are found. */
const COMPILED = `${ROOT}dist/example-server-${process.pid}.js`;

beforeAll(() =>
  build({
    entryPoints: [SOURCE],
    outfile: COMPILED,
    bundle: true,
    format: 'esm',
    packages: 'external',
    tsconfigRaw: {},
  }),
);
afterAll(() => rmSync(COMPILED));

async function start(env, program = [COMPILED]) {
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
      { title: 'ActionCable gives error 500', labels: ['bug'], user: { login: 'owner' } },
      { repo: 'shop/web', title: 'Dark mode', labels: ['Kind:Feature'] },
      { repo: 'shop/web', title: 'Broken footer' },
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
      ...env,
    },
  );
  const server = launch([process.execPath, ...program], { cwd: world.folder, env: world.env });
  world.defer(() => Promise.all([server.stop(), rebrandly.close(), github.close()]));
  const url = `http://127.0.0.1:${await server.says(/(?<=port )\d+/)}`;
  const slack = asSlack(url, world.slack);
  const say = async (...args) => (await slack.answer(...args)).text;
  return {
    ...world,
    ...slack,
    url,
    server,
    say,
    roles,
    rebrandly,
    github,
    links: rebrandly.links,
    issues: github.issues,
  };
}

test('the server is also the relay and the postman, and stops cleanly', async () => {
  const { url, counted, say, server } = await start({}, THROUGH_TSX);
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

test('/congratulate is tidy, keeps mentions, and thanks the sender in private', async () => {
  const { command, say } = await start();
  for (const [words, told] of [
    ['@john, well done with @mary', '@john: well done with @mary'],
    ['<@U1|john>, well done with <@U2|mary>!', '<@U1>: well done with <@U2>!'],
    ['<@U1>:well done', '<@U1>: well done'],
    ['<@U1> — :tada: in <#C2|ops>', '<@U1>: :tada: in <#C2>'],
    ['<@U1>, <@U2> and @eve! .NET runs', '<@U1>, <@U2> and @eve: .NET runs'],
    ['<@U1> <!channel> <!here|@here> &lt;@U2&gt;', '<@U1>: @channel @here &lt;@U2&gt;'],
  ]) {
    const { json, late } = await command(`/congratulate ${words}`);
    expect(json.text).toBe(`:tada: <@UOWNER> congratulates ${told}`);
    expect(json.response_type).toBe('in_channel');
    const [{ body }] = await late();
    expect(body.response_type).toBe('ephemeral');
    expect(body.text).toMatch(/^Thank you/);
  }
  expect(await say('/congratulate help')).toContain('For example: /congratulate @ada');
  expect(await say('/congratulate <@U1>,')).toContain('Usage:');
  expect(await say(`/congratulate <@U1> ${'very '.repeat(9000)}good`)).toContain('too long');
});

test('/shorten takes quotes for quotes', async () => {
  const { say, links } = await start();
  await say('/shorten “https://a.example/a” ~“one”');
  await say('/shorten “<https://a.example/b”> ‘~two’ “@<http://go.example|go.example>”');
  expect(Object.fromEntries(links)).toEqual({
    'rebrand.ly/one': 'https://a.example/a',
    'go.example/two': 'https://a.example/b',
  });
});

test('/shorten names the cause of a failure and its cure, and never the key', async () => {
  const { say, rebrandly } = await start({ REBRANDLY_API_KEY: 'wr0ng' });
  for (const [reply, told] of [
    [undefined, /refused the API key.*REBRANDLY_API_KEY/],
    [{ status: 403, body: { message: 'Links limit reached' } }, /plan's limit.*upgrade/],
    [{ status: 429 }, /rate limit.*Wait a minute/],
    [{ status: 503, body: '<html>' }, /is down.*Try again/],
    ['reset', /did not answer.*Try again/],
    [{ status: 404, body: { property: 'domain', code: 'NotFound' } }, /that domain.*add it/],
    [{ status: 403, body: { message: 'Suspended: wr0ng' } }, /Suspended.*check the account/],
    [{ status: 200, body: 'null' }, /gave no link.*REBRANDLY_API_URL/],
  ]) {
    rebrandly.reply = reply && (() => reply);
    const text = await say('/shorten https://a.example');
    expect(text).toMatch(told);
    expect(text).not.toContain('wr0ng');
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
  expect(links.size).toBe(2);
  expect(links.get('go.example/one')).toBe('https://a.example/?x=1&y=2');
});

test('/sprint has names for three years, and repeats none until all that fit are drawn', async () => {
  const { answer, say } = await start();
  const fitting = FIGURES.filter(({ tags }) => tags.length === 2).map(({ name }) => `Sprint ${name}`);
  expect(FIGURES.length).toBeGreaterThanOrEqual(160);
  expect(fitting.length).toBeGreaterThanOrEqual(78);
  for (const key of ['name', 'article', 'about'])
    expect(new Set(FIGURES.map((figure) => figure[key])).size).toBe(FIGURES.length);

  const drawn = [];
  while (drawn.length <= fitting.length) {
    const { body } = await answer('/sprint badass WellKnown');
    expect(body).toMatchObject({
      response_type: 'in_channel',
      blocks: [{ type: 'header' }, { type: 'section' }],
    });
    expect(body.blocks[1].text.text).toMatch(/<https:\/\/en\.wikipedia\.org\/wiki\/[\w%()]+\|Read more>$/);
    drawn.push(body.text);
  }
  expect(fitting).toContain(drawn.pop());
  expect(drawn.sort()).toEqual(fitting.sort());
  expect(await say('/sprint')).toMatch(/^Sprint /);
  expect(await say('/sprint cute')).toContain('Usage:');
});

test("/issue shows, searches, lists one's own and comments", async () => {
  const { answer, say, issues } = await start();
  const numbers = async (line) => (await say(line)).match(/#\d/g);
  expect((await answer('/issue #1')).body.text).toContain('Login &lt;!channel&gt; fails (open)');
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
  const { answer, click, issues, roles } = await start();
  const card = async (number, user_id) => (await answer(`/issue ${number}`, { user_id })).body;
  const offered = async (...args) => buttonsIn(await card(...args), 'Close').length;
  expect(await offered(1, 'UOWNER')).toBe(1);
  expect(await offered(2, 'UREADER')).toBe(1);
  expect(await offered(1, 'UREADER')).toBe(0);
  expect(await offered(1, 'UGUEST')).toBe(0);
  expect(await offered(3, 'UOWNER')).toBe(0);

  const shown = await card(1, 'UOWNER');
  roles.owner = 'read';
  expect((await click(shown, 'Close')).text).toBe('You may not close this issue.');
  expect(issues[0].state).toBe('open');
  roles.owner = 'maintain';
  expect((await click(shown, 'Close')).body).toMatchObject({
    replace_original: true,
    text: expect.stringContaining('(closed)'),
  });
  expect(issues[0].state).toBe('closed');
});

test('/issue takes the forms that people type', async () => {
  const { say, github } = await start();
  for (const [words, found] of [
    ['actioncable -- bug', ['site/issues/4']],
    ['created', ['site/issues/4']],
    ['Mine', ['site/issues/1']],
    ['MINE —“needs review”', ['site/issues/1']],
    ['Search “is slow”', ['site/issues/2']],
    ['error 500', ['site/issues/4']],
    ['shop/web -- Kind:Feature', ['web/issues/1']],
    ['web search footer', ['web/issues/2']],
    ['shop/web#2', ['web/issues/2']],
    ['web#2', ['web/issues/2']],
    ['web 2', ['web/issues/2']],
    ['<https://github.com/shop/web/issues/2>', ['web/issues/2']],
  ])
    expect((await say(`/issue ${words}`)).match(/\w+\/issues\/\d/g), words).toEqual(found);
  for (const words of ['', 'new', 'search', 'comment', '3 comment', 'comment 3', 'shop/web', '--'])
    expect(await say(`/issue ${words}`), words).toContain('Usage:');
  expect(await say('/issue web 99')).toContain('no such repository or issue');
  expect(await say('/issue web 2', { channel_id: 'C2' })).toContain('start with owner/repo');
  expect(await say(`/issue ${'word '.repeat(60)}`)).toContain('search is too long');

  await say('/issue x" repo:shop/web OR y\\ -- a" repo:shop/web');
  expect(github.queries.at(-1)).toBe(
    'repo:shop/site is:issue "x" "repo:shop/web" "OR" "y" label:"a repo:shop/web"',
  );
});

test('/issue comments and opens issues for known members', async () => {
  const { say, issues } = await start();
  for (const words of ['3 comment Thanks', 'shop/site#3 Comment “Thanks”', 'site COMMENT #3 it’s done'])
    await say(`/issue ${words}`);
  expect(issues[2].comments.map((text) => text.split('\n')[0])).toEqual(['Thanks', '“Thanks”', 'it’s done']);

  expect(await say('/issue new Cart is empty', { user_id: 'UGUEST' })).toContain('login is not known');
  expect(await say(`/issue new ${'x'.repeat(257)}`)).toContain('title is too long');
  expect(await say('/issue new Cart is empty')).toContain('#5> Cart is empty (open)');
  await say('/issue web New “Logo &amp; icon”\nBoth are blurred.');
  expect(issues.slice(6)).toMatchObject([
    { repo: 'shop/site', title: 'Cart is empty', body: '— owner, from Slack' },
    { repo: 'shop/web', title: 'Logo & icon', body: 'Both are blurred.\n\n— owner, from Slack' },
  ]);
});

test('/issue offers Assign and Label to those who may, and checks again at each click', async () => {
  const { answer, click, issues, roles, github } = await start();
  const { body: card } = await answer('/issue 2');
  for (const user_id of ['UREADER', 'UGUEST']) {
    const { body } = await answer('/issue 2', { user_id });
    expect([...buttonsIn(body, 'Assign'), ...buttonsIn(body, 'Label')]).toEqual([]);
  }
  github.labels = ['c# port', 'gone', ...Array.from({ length: 120 }, (_, index) => `area ${index}`)];
  const { body: choice } = await click(card, 'Label');
  const rows = choice.blocks.filter(({ type }) => type === 'actions').map(({ elements }) => elements);
  expect(rows.map((row) => new Set(row.map((each) => each.action_id)).size)).toEqual([25, 25, 25, 25, 1]);
  expect(buttonsIn((await click(choice, 'Back')).body, 'Label')).toHaveLength(1);

  roles.owner = 'read';
  for (const [post, label] of [
    [card, 'Assign'],
    [card, 'Label'],
    [choice, 'c# port'],
  ])
    for (const user of ['UOWNER', 'UGUEST'])
      expect((await click(post, label, { user })).text).toMatch(/^You may not/);
  expect(issues[1]).toMatchObject({ assignees: [], labels: [] });

  roles.owner = 'triage';
  github.labels = ['c# port'];
  expect((await click(choice, 'gone')).text).toContain('no longer has that label');
  expect((await click(choice, 'c# port')).text).toContain('reader · c# port');
  const { body, text } = await click(card, 'Assign');
  expect(text).toContain('assigned to owner');
  expect(buttonsIn(body, 'Assign')).toEqual([]);
  expect(issues[1]).toMatchObject({ assignees: [{ login: 'owner' }], labels: [{ name: 'c# port' }] });

  issues[1].assignees = Array.from({ length: 10 }, (_, index) => ({ login: `user${index}` }));
  expect((await click(card, 'Assign')).text).toContain('did not assign you');
});

test("/issue names the cause of GitHub's failures, and the cure", async () => {
  const { answer, click, say, github } = await start();
  const { body: card } = await answer('/issue 1');
  const reset = String(Math.floor(Date.now() / 1000) + 600);
  for (const [reply, told] of [
    [{ status: 401 }, /refused the token.*GITHUB_TOKEN/],
    [
      { status: 403, headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': reset } },
      /rate limit.*10 minutes/,
    ],
    [{ status: 429, headers: { 'retry-after': '120' } }, /rate limit.*2 minutes/],
    [{ status: 403, body: { message: 'You have exceeded a secondary rate limit' } }, /rate limit.*a minute/],
    [{ status: 403, body: { message: 'Resource not accessible' } }, /does not allow the token.*write access/],
    [{ status: 502 }, /is down.*Try again/],
    ['reset', /did not answer.*Try again/],
    [{ status: 200, body: '<html>' }, /GITHUB_API_URL/],
  ]) {
    github.reply = () => reply;
    expect(await say('/issue 1')).toMatch(told);
    github.reply = ({ url }) => url.pathname.endsWith('/permission') && reply;
    expect((await click(card, 'Close')).text).toMatch(told);
  }
  github.reply = () => 'reset';
  expect(await say('/issue 1 comment Hi')).toContain('may have made the change');
});
