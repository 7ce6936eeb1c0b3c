// What a new user does with the package, through its commands and exports alone. Each takes an empty project.
import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { sign } from '@octokit/webhooks-methods';
import { expect, onTestFinished, vi } from 'vitest';
import { freePort } from '../../src/cli/dev/child.ts';
import { SERVICES } from '../../test/destinations/stand-ins/index.js';
import { startMail } from '../../test/support/mail.js';
import { startSlack } from '../../test/support/slack.js';
import { askForLink, download, signIn, submit } from './browsing.js';

const SIGN_IN_LINK = /http\S+\/sign-in\?token=\S+(?=\s)/;

/** It begins as a GIF does, and is stored in several pieces. */
const PICTURE = Buffer.concat([Buffer.from('GIF89a'), randomBytes(1_200_000)]);

const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');
const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 50 });

async function slackForThisTest() {
  const slack = await startSlack();
  onTestFinished(() => slack.close());
  return slack;
}

async function expectInInbox(link, id, text) {
  const open = await signIn(link);
  expect(String(await open('/inbox'))).toContain(text);
  const page = String(await open(`/inbox/messages/${id}`));
  expect(page).toContain(text);
  const [, file] = /href="([^"]*\/files\/[^"]*)"/.exec(page);
  expect(digest(await open(file))).toBe(digest(PICTURE));
}

async function dev(project) {
  const server = await project.listen('hookpost dev');
  for (const script of ['hookpost.js', 'dev.js'])
    expect(String(await download(`${server.url}/${script}`))).toContain('data-hookpost');
  const screenshot = new File([PICTURE], 'screen.gif');
  const id = await submit(`${server.url}/f/bug`, { message: 'The button is gone', screenshot });
  await eventually(async () => expect(String(await download(server.url))).toContain('The button is gone'));
  await expectInInbox(await server.says(SIGN_IN_LINK), id, 'The button is gone');
  await server.end();
  expect(await project.run('npx --no -- hookpost status')).toMatch(/Delivered +1/);
}

async function serve(project) {
  const [mail, PORT] = await Promise.all([startMail(), freePort().then(String)]);
  const fields = { email: { kind: 'email' }, message: { kind: 'text' }, photo: { kind: 'file' } };
  const settings = {
    destinations: { mail: mail.settings({ to: ['owner@example.com'] }) },
    types: { apply: { fields } },
    relay: { url: `http://127.0.0.1:${PORT}` },
  };
  project.write('hookpost.yaml', JSON.stringify(settings));
  const server = await project.listen('hookpost serve', { env: { PORT } });
  const form = { email: 'zoe@example.com', message: 'Zoë applies', photo: new File([PICTURE], 'Zoë.gif') };
  const id = await submit(`${server.url}/f/apply`, form);

  await eventually(() => expect(mail.mails).toHaveLength(1));
  const [{ recipients, replyTo, text, attachments }] = mail.mails;
  expect(recipients).toEqual(['owner@example.com']);
  expect(replyTo.text).toBe('zoe@example.com');
  expect(text).toContain('Zoë applies');
  expect(attachments.map(({ filename, content }) => [filename, digest(content)])).toEqual([
    ['Zoë.gif', digest(PICTURE)],
  ]);
  expect(digest(await download(/http\S+\/files\/[\da-f-]+/.exec(text)[0]))).toBe(digest(PICTURE));

  const link = await project.run(`hookpost inbox --url ${server.url}`);
  await expectInInbox(link.trim(), id, 'Zoë applies');
  await server.end();

  const inbox = await project.listen('hookpost inbox --port 0');
  await expectInInbox(await inbox.says(SIGN_IN_LINK), id, 'Zoë applies');
  await inbox.end();
}

async function serveMember(project) {
  const [resend, PORT] = await Promise.all([SERVICES.resend.start(), freePort().then(String)]);
  const fields = { message: { kind: 'text' } };
  const settings = {
    destinations: { mail: resend.settings },
    types: { appointment: { fields }, order: { fields } },
    relay: { url: `http://127.0.0.1:${PORT}` },
    inbox: { mailVia: 'mail', members: { ana: { email: 'ana@dentist.example', types: ['appointment'] } } },
  };
  project.write('hookpost.yaml', JSON.stringify(settings));
  const server = await project.listen('hookpost serve', { env: { PORT } });
  await submit(`${server.url}/f/appointment`, { message: 'A check-up' });
  await submit(`${server.url}/f/order`, { message: 'Two loaves' });
  await askForLink(server.url, 'ana@dentist.example');

  await eventually(() => expect(resend.shown).toHaveLength(3));
  const textsTo = (address) =>
    resend.shown.filter(({ mail }) => mail.to[0].address === address).map(({ mail }) => mail.text);
  expect(textsTo(resend.settings.to)).toContainEqual(expect.stringContaining('A check-up'));
  const [link] = SIGN_IN_LINK.exec(textsTo('ana@dentist.example')[0]);
  const open = await signIn(link);
  const list = String(await open('/inbox'));
  expect(list).toContain('A check-up');
  expect(list).not.toContain('Two loaves');
  await server.end();
}

/** JavaScript would round its number. */
const EVENT = '{"release":{"id":820982911946154508,"tag_name":"v1.2.3"}}';

async function takeEvent(project) {
  const slack = await slackForThisTest();
  const source = { verify: 'github', secret: '${GITHUB_SECRET}', events: ['release'] };
  const settings = {
    destinations: { chat: { url: slack.url('chat') }, crm: { kind: 'webhook', url: slack.plainUrl('crm') } },
    types: {
      release: { to: ['chat', 'crm'], source, fields: { tag: { kind: 'text', from: 'release.tag_name' } } },
    },
  };
  project.write('hookpost.yaml', JSON.stringify(settings));
  project.write('.env', 'GITHUB_SECRET=the-secret-of-the-hook\n');
  const server = await project.listen('hookpost serve');
  async function postSignedWith(secret) {
    const headers = {
      'content-type': 'application/json',
      'x-github-event': 'release',
      'x-github-delivery': randomUUID(),
      'x-hub-signature-256': await sign(secret, EVENT),
    };
    return (await fetch(`${server.url}/in/release`, { method: 'POST', body: EVENT, headers })).status;
  }
  expect(await postSignedWith('another-secret')).toBe(401);
  expect(await postSignedWith('the-secret-of-the-hook')).toBe(202);

  await eventually(() => expect(slack.posts).toHaveLength(2));
  expect(slack.count('v1.2.3', 'chat')).toBe(1);
  expect(slack.count(EVENT, 'crm')).toBe(1);
  await server.end();
}

const PROGRAM = `import { loadConfig, openQueue } from 'hookpost';
import { createClient } from 'hookpost/browser';
const queue = await openQueue(await loadConfig());
await queue.enqueue({ type: 'contact', payload: { message: 'Program' } });
await queue.close();
console.log(typeof createClient);
`;

async function mendWebhook(project) {
  const slack = await slackForThisTest();
  slack.reply = ({ hook }) => hook === 'revoked' && { status: 404, body: 'no_service' };
  const useWebhook = (hook) => project.write('.env', `SLACK_WEBHOOK_URL=${slack.url(hook)}\n`);
  await project.run('hookpost init --yes');
  await project.run('hookpost doctor', { status: 1 });
  useWebhook('revoked');
  await project.run('hookpost doctor');
  const server = await project.listen('hookpost serve');
  await submit(`${server.url}/f/contact`, { message: 'Visitor' });
  await eventually(async () => expect(await project.run('hookpost status')).toMatch(/held +no_service/));
  await server.end();

  project.write('program.js', PROGRAM);
  expect(await project.run('node program.js')).toBe('function\n');
  useWebhook('new');
  await project.run('hookpost postman --once');
  expect(slack.posts.map(({ text }) => /Message: (\w+)/.exec(text)[1])).toEqual(['Visitor', 'Program']);
}

/** `doctor` runs in the folder that gets published. */
async function proveSetup(project) {
  const [slack, PORT] = await Promise.all([slackForThisTest(), freePort().then(String)]);
  await project.run(`hookpost init --origin https://example.com --url http://127.0.0.1:${PORT}`);
  project.write('.env', `SLACK_WEBHOOK_URL=${slack.url('proof')}\n`);
  const server = await project.listen('hookpost serve', { env: { PORT } });
  const prove = (status) => project.run('hookpost doctor --as-visitor', { cwd: 'public', status });
  await prove(0);
  expect(slack.posts.pop().text).toContain('Test from hookpost doctor');
  await server.end();
  await prove(1);
}

export const USES = {
  'dev previews a form with a file, and its inbox has both': dev,
  'serve mails an upload, and a link and both inboxes give it back': serve,
  "a provider mails messages and a member's sign-in link, which opens only their type": serveMember,
  'a signed event reaches a chat and a webhook, and a forged one is refused': takeEvent,
  "a revoked webhook holds a visitor's and a program's messages until it is mended": mendWebhook,
  "the README's steps for one machine pass doctor --as-visitor": proveSetup,
};
