import { describe, expect, test } from 'vitest';
import { FileLinks } from '../../src/access/file-links.ts';
import { recordsOf } from '../../src/records/records.ts';
import { APPLY, attach, digest, KB, linksIn, MB, noise, pdf, png, setUpFiles } from '../support/files.js';
import { startMail } from '../support/mail.js';
import { eventually, fakeClock, onBothQueues, YEARLY } from '../support/world.js';

const DAY = 86_400_000;
const [CV, PICTURE] = [pdf(1200 * KB), png()];
const BOTH = [
  ['message', 'Hello'],
  attach('cv', 'Résumé d’Ana.pdf', CV),
  attach('more', '图片.png', PICTURE),
];

async function setUpMail(kind, { server, postman, ...own } = {}) {
  const mail = await startMail(server);
  const destinations = { mail: mail.settings({ to: 'jobs@site.example', ...own }) };
  return { mail, world: await setUpFiles(kind, { destinations, postman }) };
}

const attachedTo = ({ attachments }) =>
  attachments.map(({ filename, content }) => [filename, digest(content)]);
const behind = (world, text) =>
  Promise.all(linksIn(text).map(async (link) => digest((await world.follow(link)).bytes)));

onBothQueues('files are delivered', (kind) => {
  test('to a chat as names, sizes and links, and to programs as a list, without being read', async () => {
    const world = await setUpFiles(kind, (slack) => ({
      destinations: {
        slack: { url: slack.url('slack'), rate: 0 },
        discord: { kind: 'discord', url: slack.discordUrl('discord'), rate: 0 },
        crm: { kind: 'webhook', url: slack.plainUrl('crm'), rate: 0 },
        own: { kind: 'handler' },
      },
      types: { apply: { ...APPLY, to: ['slack', 'discord', 'crm', 'own'] } },
    }));
    await world.uploaded(BOTH);
    const handled = [];
    const { read } = world.store.files;
    world.store.files.read = () => Promise.reject(new Error('read'));
    expect(await world.runOnce({ handlers: { own: (message) => void handled.push(message) } })).toMatchObject(
      { delivered: 4, faults: 0 },
    );
    world.store.files.read = read;

    for (const hook of ['slack', 'discord']) {
      const [{ raw }] = world.slack.to(hook);
      expect(raw).toContain('Résumé d’Ana.pdf (1.2 MB)');
      expect(await behind(world, raw)).toEqual([CV, PICTURE].map(digest));
    }
    for (const { payload, files } of [world.slack.to('crm')[0].body, handled[0]]) {
      const url = expect.stringMatching(/^https:\/\/forms\.site\.example\/files\//);
      expect(payload).toEqual({ message: 'Hello' });
      expect(files).toEqual([
        { field: 'cv', name: 'Résumé d’Ana.pdf', type: 'application/pdf', size: CV.length, url },
        { field: 'more', name: '图片.png', type: 'image/png', size: PICTURE.length, url },
      ]);
    }
    expect(JSON.stringify(world.logs)).not.toMatch(/\/files\/|Résumé/);
  });

  test('by mail, byte for byte', async () => {
    const { mail, world } = await setUpMail(kind);
    const text = Buffer.from('a\nb\r\n.\r\nFrom é \n', 'latin1');
    await world.uploaded([...BOTH, attach('more', '=_x.txt', text), attach('more', 'empty.txt', '')]);
    await world.runOnce();
    expect(attachedTo(mail.mails[0])).toEqual([
      ['Résumé d’Ana.pdf', digest(CV)],
      ['图片.png', digest(PICTURE)],
      ['=_x.txt', digest(text)],
      ['empty.txt', digest('')],
    ]);
  });

  test('with an alert before their space is full, once until there is room again', async () => {
    const world = await setUpFiles(kind, (slack) => ({
      destinations: { team: { url: slack.url('team'), rate: 0 }, ops: { url: slack.url('ops'), rate: 0 } },
      types: { apply: { ...APPLY, to: ['team'] } },
      files: { maxTotal: '1MB' },
      postman: { alertTo: 'ops', schedule: YEARLY },
    }));
    const add = async (size) => {
      await world.uploaded([attach('cv', 'cv.pdf', pdf(size))]);
      await world.runOnce();
      return world.slack.to('ops').length;
    };
    expect(await add(700 * KB)).toBe(0);
    expect(await add(200 * KB)).toBe(1);
    expect(await add(KB)).toBe(1);
    expect(world.slack.to('ops')[0].raw).toMatch(/nearly full.*900 KB of 1 MB used.*hookpost purge/);
    expect((await world.cli('status')).stdout).toMatch(/Files +901 KB of 1 MB used \(nearly full\)/);

    await world.cli('purge', '--older-than', '1ms', '--yes');
    expect(await add(KB)).toBe(1);
    await world.work();
    await world.uploaded([attach('cv', 'cv.pdf', pdf(900 * KB))]);
    await eventually(() => expect(world.slack.to('ops')).toHaveLength(2));
  });
});

describe('a mail', () => {
  const refusing = (step, line) => (at, mail) => at === step && mail.attachments.length > 0 && line;

  test.each([
    ['names a smaller size', { size: 100 * KB }],
    ['refuses the size at the end', { size: 100 * KB, hideSize: true }],
    ['speaks of a limit', {}, refusing('data', '552 Message exceeds the limit')],
    ['puts off the size', {}, refusing('data', '452 4.3.4 Message size exceeds fixed maximum')],
    ['blocks the kind of file', {}, refusing('data', '550 5.7.0 Blocked for its attachment')],
  ])('has links alone when the server %s', async (_, server, reply) => {
    const { mail, world } = await setUpMail('sqlite', { server });
    mail.reply = reply;
    await world.uploaded(BOTH);
    expect(await world.runOnce()).toEqual({ delivered: 1, failed: 0, faults: 0 });
    const [{ attachments, text, html }] = mail.mails;
    expect(attachments).toEqual([]);
    expect(text).toContain('Not attached');
    expect(html).toContain('/files/');
    expect(await behind(world, text)).toEqual([CV, PICTURE].map(digest));
  });

  test('keeps its files through an outage and one broken post, and gives them up after two', async () => {
    const { mail, world } = await setUpMail('sqlite', { postman: { schedule: YEARLY } });
    const script = ['421 Busy', '421 Busy', '421 Busy'];
    mail.reply = (step) =>
      (step === 'connect' && script.shift()) || (step === 'data' && mail.tries.length === 1 && 'lost');
    await world.uploaded(BOTH);
    await world.work();
    await world.counted({ delivered: 1 });
    mail.reply = refusing('data', 'lost');
    await world.uploaded(BOTH);
    await world.counted({ delivered: 2 });
    expect(mail.tries.map(({ attachments }) => attachments.length)).toEqual([2, 2, 2, 2, 0]);
  });

  test('never goes with half a file', async () => {
    const { mail, world } = await setUpMail('sqlite');
    const { read } = world.store.files;
    world.store.files.read = (id, index) =>
      index === 1 ? Promise.reject(new Error('down')) : read(id, index);
    await world.uploaded(BOTH);
    expect(await world.runOnce()).toMatchObject({ delivered: 0, faults: 1 });
    world.store.files.read = async (id, index) => (index === 1 ? undefined : read(id, index));
    await eventually(async () => expect((await world.runOnce()).delivered).toBe(1));
    expect(mail.tries.map(({ attachments }) => attachments)).toEqual([[]]);
  });

  test('of more than 25 MB has links, since it could bounce on its further way', async () => {
    const { mail, world } = await setUpMail('sqlite');
    await world.uploaded([1, 2, 3].map((seed) => attach('more', `${seed}.bin`, noise(9 * MB, seed))));
    await world.runOnce();
    expect(mail.mails[0].attachments).toEqual([]);
    expect(linksIn(mail.mails[0].text)).toHaveLength(3);
  });

  test('with files stays out of a digest', async () => {
    const { mail, world } = await setUpMail('sqlite', { digest: true });
    for (let count = 0; count < 8; count++)
      await world.uploaded(count === 4 ? BOTH : [['message', `${count}`]]);
    await world.runOnce();
    expect(mail.mails.map(({ attachments }) => attachments.length)).toEqual([0, 2, 0]);
  });

  test('that confirms has neither files nor links', async () => {
    const mail = await startMail();
    const world = await setUpFiles('sqlite', (slack) => ({
      destinations: {
        team: { url: slack.url('team') },
        thanks: mail.settings({ confirm: { subject: 'Thanks', text: 'Got it.' } }),
      },
      types: { apply: { ...APPLY, to: ['team', 'thanks'] } },
    }));
    await world.uploaded([...BOTH, ['email', 'ana@example.com']]);
    await world.runOnce();
    expect(mail.mails[0].attachments).toEqual([]);
    expect(linksIn(mail.mails[0].source)).toEqual([]);
  });
});

test('a long message with a file comes to its end, although each part has newer links', async () => {
  const fields = { ...APPLY.fields, message: { kind: 'text', max: 30_000 } };
  const world = await setUpFiles('sqlite', { types: { apply: { fields } } });
  await world.uploaded([['message', 'word '.repeat(4000)], attach('cv', 'cv.pdf', CV)]);
  await world.work();
  await world.counted({ delivered: 1 });
  expect(world.slack.posts.map(({ raw }) => linksIn(raw).length)).toEqual([0, 0, 1]);
});

test('a link lasts from its post, and routes, search and the headline know the files', async () => {
  const routes = [{ when: { cv: { filled: true } }, to: ['jobs'] }];
  const world = await setUpFiles('sqlite', (slack) => ({
    destinations: { team: { url: slack.url('team') }, jobs: { url: slack.url('jobs') } },
    types: { apply: { ...APPLY, to: ['team'], routes } },
  }));
  const { id } = await world.uploaded([attach('cv', 'Résumé.pdf', CV)]);
  await world.uploaded([attach('more', 'a.png', PICTURE)]);
  const clock = fakeClock();
  clock.advance(40 * DAY);
  await world.runOnce({ clock });
  const [{ body, raw }] = world.slack.to('jobs');
  expect(body.text).toBe('New application: Résumé.pdf');
  expect(world.slack.to('team')).toHaveLength(1);
  expect(Math.round((Number(linksIn(raw)[0].split('-').at(-2)) - Date.now()) / DAY)).toBe(70);
  expect(await world.json('list', '--search', 'resume')).toMatchObject([
    { id, files: [{ name: 'Résumé.pdf' }] },
  ]);
});

describe('a link', () => {
  async function linked(kind, name, bytes, from = Date.now()) {
    const world = await setUpFiles(kind);
    const message = await world.uploaded([attach('more', name, bytes), attach('more', 'other.txt', 'x')]);
    const linkTo = (await new FileLinks(world.config, recordsOf(world.store)).signer())(from);
    return { world, message, link: linkTo(message.files[0]) };
  }

  test.each(
    [
      ['a.png', PICTURE, 'image/png', 'inline'],
      ['a.pdf', CV, 'application/pdf', 'attachment'],
      ['a.png', '<script>alert(1)</script>', 'text/plain', 'attachment'],
      ['a.html', '<script>alert(1)</script>', 'application/octet-stream', 'attachment'],
      ['a.svg', '<svg onload="alert(1)"/>', 'application/octet-stream', 'attachment'],
      ['a.js', 'alert(1)', 'text/plain', 'attachment'],
    ].map(([name, bytes, type, shown]) => [name, type, shown, bytes]),
  )('serves %s as %s, %s', async (name, type, shown, bytes) => {
    const { world, link } = await linked('sqlite', name, bytes);
    const { headers } = await world.follow(link);
    expect(Object.fromEntries(headers)).toMatchObject({
      'content-type': type,
      'content-length': String(bytes.length),
      'content-disposition': `${shown}; filename="${name}"; filename*=UTF-8''${name}`,
      'content-security-policy': expect.stringMatching(/^sandbox; default-src 'none'/),
      'x-content-type-options': 'nosniff',
      'cache-control': 'private, no-store',
    });
  });

  test('gives the name in any script, and a plain one beside it', async () => {
    const { world, link } = await linked('sqlite', "Zoë's 履歴; 5%.txt", 'x');
    expect((await world.follow(link, { method: 'HEAD' })).headers.get('content-disposition')).toBe(
      `attachment; filename="Zoe_s ___ 5_.txt"; filename*=UTF-8''Zo%C3%AB%27s%20%E5%B1%A5%E6%AD%B4%3B%205%25.txt`,
    );
  });

  test('cannot be altered, and a forged one costs no read', async () => {
    const { world, link, message } = await linked('sqlite', 'a.txt', 'secret');
    expect((await world.follow(link)).status).toBe(200);
    const { link: foreign } = await linked('sqlite', 'a.txt', 'secret');
    const start = link.indexOf('/files/') + 7;
    const altered = [...link.slice(start)].map(
      (old, index) =>
        link.slice(0, start + index) + (old === '1' ? '2' : '1') + link.slice(start + index + 1),
    );
    const [own, other] = message.files.map(({ id }) => id);
    world.store.files.messageIdOf = world.store.shared.get = () => Promise.reject(new Error('read'));
    for (const each of [...altered, link.replace(own, other), link.slice(0, -1), `${link}0`, foreign])
      expect((await world.follow(each)).status, each).toBe(404);
  });

  test('expires, and `show` gives a new one', async () => {
    const { world, link, message } = await linked('sqlite', 'a.txt', 'secret', Date.now() - 30 * DAY);
    expect((await world.follow(link)).status).toBe(410);
    const { files } = await world.json('show', message.id);
    expect(String((await world.follow(files[0].url)).bytes)).toBe('secret');
    expect(linksIn((await world.cli('show', message.id)).stdout)).toHaveLength(2);
  });

  test('breaks off rather than end in other bytes than were stored', async () => {
    const { world, link } = await linked('sqlite', 'a.pdf', CV);
    const { read } = world.store.files;
    world.store.files.read = async (id, index) => (await read(id, index)).fill(0, 0, 1);
    await expect(world.follow(link)).rejects.toThrow();
  });
});
