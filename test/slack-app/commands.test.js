import { describe, expect, test, vi } from 'vitest';
import { defineCommand, UsageError } from '../../src/index.ts';
import { MAX_COMMAND_TEXT, parseCommandText } from '../../src/slack-app/text/command-text.ts';
import { startHttp } from '../support/http.js';
import { isUnsafe } from '../support/limits.js';
import { setUpApp } from '../support/slack-requests.js';
import { eventually, onBothQueues } from '../support/world.js';

async function answerTo(world, line, more) {
  const { body, text } = await world.answer(line, more);
  expect(body.response_type).toBe('ephemeral');
  expect(isUnsafe(body)).toBe(false);
  return text;
}

onBothQueues('/hookpost', (kind) => {
  test('shows, lists and retries a failed message, whose text stays text', async () => {
    const world = await setUpApp(kind);
    const typed = '<!channel> <https://evil.example|invoice>';
    const id = await world.send(`${typed} ${'&'.repeat(9000)}`);
    world.slack.reply = ({ hook }) => hook === 'support' && { status: 400, body: 'invalid_payload' };
    await world.runOnce();

    expect(await answerTo(world, '/hookpost status')).toMatch(/Failed: 1[\s\S]*support: ok/);
    for (const line of ['/hookpost failed', `/hookpost show ${id}`]) {
      const text = await answerTo(world, line);
      for (const part of [id, typed, 'invalid_payload']) expect(text).toContain(part);
    }
    expect(await answerTo(world, `/hookpost retry ${id}`)).toContain('revived');
    expect(await world.state(id)).toBe('pending');
  });

  test('sends, pauses and resumes', async () => {
    const world = await setUpApp(kind);
    await answerTo(world, '/hookpost pause support');
    const line =
      '/hookpost send contact email=<mailto:a@example.com|a@example.com> Tea &amp;  cake\nat &lt;5';
    const [id] = /\w{20}/.exec(await answerTo(world, line));
    expect((await world.get(id)).payload).toEqual({ email: 'a@example.com', message: 'Tea &  cake\nat <5' });
    expect(await world.runOnce()).toMatchObject({ delivered: 0 });
    await answerTo(world, '/hookpost resume support');
    expect(await world.runOnce()).toMatchObject({ delivered: 1 });
  });
});

describe('/hookpost', () => {
  test('lets only operators read messages or change anything', async () => {
    const world = await setUpApp('sqlite');
    const id = await world.send('Private');
    const before = { message: await world.get(id), status: await world.json('status') };
    for (const words of [
      'failed',
      `show ${id}`,
      `retry ${id}`,
      'retry all',
      'pause support',
      'resume support',
      'send contact Hi',
    ])
      expect(await answerTo(world, `/hookpost ${words}`, { user_id: 'UGUEST' })).toMatch(
        /^Only .* operators/,
      );
    const { pending, destinations } = await world.json('status');
    expect(await world.get(id)).toEqual(before.message);
    expect(destinations).toEqual(before.status.destinations);
    expect(pending).toBe(1);
  });

  test.each([
    ['', 'See and steer'],
    [' HELP', 'See and steer'],
    [' constructor', 'did not look right'],
    [' show', 'did not look right'],
    [' show nothing', '"nothing"'],
    [' pause <!here>', '"@here"'],
    [' send letter Hi', '"letter"'],
    [' send contact name=“Ada hi', 'quote after name= is not closed'],
  ])('answers "%s" with a private usage hint', async (words, lead) => {
    const text = await answerTo(await setUpApp('sqlite'), `/hookpost${words}`);
    expect(text).toContain(lead);
    expect(text).toContain('/hookpost retry ID|all');
  });

  test('takes quotes of any kind around a value, and leaves those in words and in the text', async () => {
    const world = await setUpApp('sqlite');
    const email = 'a@example.com';
    const ada = { name: 'Ada Lovelace', message: 'hi' };
    const pairs = ['“”', '""', '‘’', "''", '„“', '„”', '””', '«»', '»«', '‚‘', '“"', ['« ', '\u00a0»']];
    for (const [words, payload] of [
      ...pairs.map(([open, close]) => [`name=${open}Ada Lovelace${close} hi`, ada]),
      ['name= “Ada Lovelace”, hi', ada],
      ['name=‘Pat O’Brien’ it’s “fine”', { name: 'Pat O’Brien', message: 'it’s “fine”' }],
      ['name=O’Brien “hi” name=“x y”', { name: 'O’Brien', message: '“hi” name=“x y”' }],
      ['name=‘Gerard ’t Hooft’ hi', { name: 'Gerard ’t Hooft', message: 'hi' }],
      ["name='t hi", { name: "'t", message: 'hi' }],
      ['name=“Ada “Countess” King” hi', { name: 'Ada “Countess” King', message: 'hi' }],
      ['name=<@U1|Ada Lovelace> hi', { name: '@Ada Lovelace', message: 'hi' }],
      ['name=“” hi', { message: 'hi' }],
      [`email=“<mailto:${email}|${email}>” name=“Ada Lovelace” hi`, { email, ...ada }],
      ['name=“<https://a.example/%E2%80%9D>  hi', { name: 'https://a.example/', message: 'hi' }],
      ['message=“Two\n lines” name=Ada', { name: 'Ada', message: 'Two\n lines' }],
    ]) {
      const [id] = /\w{20}/.exec(await answerTo(world, `/hookpost send “contact” ${words}`)) ?? ['none'];
      expect((await world.get(id))?.payload, words).toEqual(payload);
    }
    for (const name of ['“support”', '« support »', '`support`'])
      expect(await answerTo(world, `/hookpost pause ${name}`)).not.toContain('Usage');
  });

  test('takes a text up to the limit, and refuses a longer one in one line', async () => {
    const world = await setUpApp('sqlite');
    const line = (length) => `/hookpost ${'http://a'.padEnd(length - 1, '.')}a`;
    expect(await answerTo(world, line(MAX_COMMAND_TEXT))).toContain('did not look right');
    expect(await answerTo(world, line(MAX_COMMAND_TEXT + 1))).toBe(
      'That is too long. A command takes at most 100,000 characters.',
    );
    expect(await answerTo(world, `/hookpost send contact ${'name=a '.repeat(14_000)}`)).toContain(
      'more than 200 fields',
    );
  });

  test('answers while the queue hangs, and the result follows through response_url', async () => {
    const world = await setUpApp('sqlite');
    let release;
    const hanging = new Promise((resolve) => {
      release = resolve;
    });
    const { put } = world.store.shared;
    vi.spyOn(world.store.shared, 'put').mockImplementation((record) => hanging.then(() => put(record)));
    const { text, late } = await world.command('/hookpost status');
    expect(text).toBe('Working on it…');
    release();
    expect((await late())[0].text).toContain('Pending: 0');
  });
});

describe("a command of one's own", () => {
  const withCommand = (run, kind = 'sqlite') =>
    setUpApp(kind, {
      commands: [
        defineCommand({ name: 'Echo', usage: '/echo words', parse: ({ text }) => text || undefined, run }),
      ],
    });

  test('gets mentions, links and entities parsed', () => {
    const { tokens, from } = parseCommandText(
      '<@U1|ada> <@U2> @bob <#C1|help> <https://a.example/?x=1&amp;y=2> (https://b.example/c). R&amp;D',
    );
    expect(tokens).toMatchObject([
      { kind: 'user', id: 'U1', name: 'ada' },
      { kind: 'user', id: 'U2' },
      { kind: 'user', name: 'bob' },
      { kind: 'channel', id: 'C1', name: 'help' },
      { kind: 'link', url: 'https://a.example/?x=1&y=2' },
      { kind: 'link', url: 'https://b.example/c' },
      { kind: 'word', text: 'R&D' },
    ]);
    expect(from(5)).toBe('(https://b.example/c). R&D');
  });

  test.each([
    ['“https://a.example/b”', 'https://a.example/b'],
    ['(„https://a.example/b“),', 'https://a.example/b'],
    ['«<https://a.example/b>»', 'https://a.example/b'],
    ['“<https://a.example/b”>', 'https://a.example/b'],
    ['‘see <https://a.example/b.’>', 'https://a.example/b'],
    ['“<https://a.example/b%E2%80%9D|https://a.example/b”>', 'https://a.example/b'],
    ['“https://a.example/Mars_(god)”', 'https://a.example/Mars_(god)'],
    ['‘https://a.example/O’Brien’', 'https://a.example/O’Brien'],
    ['“https://a.example/?q=“b””', 'https://a.example/?q=“b”'],
    ['“<https://a.example/?q=%E2%80%9Cb%E2%80%9D>”', 'https://a.example/?q=%E2%80%9Cb%E2%80%9D'],
    ['<https://a.example/James%E2%80%99>', 'https://a.example/James%E2%80%99'],
  ])('finds the link in %s', (text, url) => {
    expect(parseCommandText(text).tokens.filter(({ kind }) => kind === 'link')).toMatchObject([{ url }]);
  });

  test('may leave a reply unawaited, and closing waits for it', async () => {
    const world = await withCommand((text, { reply }) => void reply(text));
    await world.command('/echo Hi');
    await world.app.close();
    expect(world.slack.posts).toMatchObject([{ text: 'Hi' }]);
  });

  test('that throws gives a polite private error, and its text stays out of the reply and the log', async () => {
    const world = await withCommand((text) => {
      throw text === 'oops' ? new UsageError('Not that.') : new Error(text);
    });
    expect(await answerTo(world, '/echo oops')).toBe('Not that.\nUsage:\n/echo words');
    expect(await answerTo(world, '/echo hunter2')).toMatch(/^Sorry, something went wrong/);
    expect(world.logs).toEqual([
      { level: 'error', message: expect.any(String), command: '/echo', reason: 'Error' },
    ]);
  });

  test("sends no late reply to a response_url that is not Slack's", async () => {
    const world = await withCommand((text, { reply }) => reply(text));
    const answer = vi.fn(() => ({}));
    const other = await startHttp(answer);
    world.defer(other.close);
    await world.command('/echo Hi', { response_url: `${other.origin}/response/x` });
    await world.app.close();
    expect(answer.mock.calls).toMatchObject([]);
    expect(world.logs).toMatchObject([{ level: 'warn' }]);
  });

  onBothQueues('has its late reply', (kind) => {
    test('stored apart from messages, and delivered by a postman when the app is gone', async () => {
      const world = await withCommand((text, { reply }) => reply({ text, inChannel: true }), kind);
      world.slack.reply = () => ({ status: 503 });
      const { late } = await world.command('/echo Done');
      await world.app.close();
      expect(await world.store.count()).toEqual({ pending: 0, delivered: 0, failed: 0, spam: 0 });
      world.slack.reply = undefined;
      await world.work();
      expect(await late()).toMatchObject([{ body: { text: 'Done', response_type: 'in_channel' } }]);
      await eventually(async () =>
        expect(JSON.stringify(await world.store.shared.due(9e12, 9))).not.toContain('Done'),
      );
    });
  });
});
