// Each folder of released/ holds programs that a release published: its examples, and those samples from its manual
// that no earlier folder has. They are never edited. Here "hookpost" is today's built package.
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, onTestFinished, test } from 'vitest';
import { signIn } from '../support/inbox.js';
import { launch, ROOT } from '../support/process.js';
import { post } from '../support/relay.js';
import { asSlack, SLACK_ENV, signed } from '../support/slack-requests.js';
import { eventually, onFirestore, setUp } from '../support/world.js';

const RELEASED = join(import.meta.dirname, 'released');
const RELEASES = ['1', '2'];

/** Runs a module in the world's folder. It may import the files of released/. */
async function start(world, contents, env) {
  // Inside the checkout, where the package and its dependencies are found.
  mkdirSync(`${ROOT}.hookpost`, { recursive: true });
  const folder = mkdtempSync(`${ROOT}.hookpost/program-`);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const outfile = join(folder, 'program.js');
  const stdin = { contents, resolveDir: RELEASED };
  await build({ stdin, outfile, bundle: true, format: 'esm', packages: 'external', tsconfigRaw: {} });
  const running = launch([process.execPath, outfile], { cwd: world.folder, env: { ...world.env, ...env } });
  world.defer(() => running.stop());
  return running;
}

const urlOf = async (server) => `http://127.0.0.1:${await server.says(/(?<=port )\d+/)}`;

/** Serves the `app` that a sample exports. `more` is further code, to which the sample is `sample`. */
function host(world, file, more = '') {
  return start(
    world,
    `import { serve } from '@hono/node-server';
    import * as sample from './${file}';
    serve({ fetch: sample.app.fetch, hostname: '127.0.0.1', port: 0 }, ({ port }) => console.log('port', String(port)));
    ${more}`,
  );
}

test("every release's programs type-check", async () => {
  const tsc = [process.execPath, `${ROOT}node_modules/typescript/bin/tsc`];
  const result = await launch([...tsc, '-p', join(import.meta.dirname, 'tsconfig.released.json')]).done;
  expect(result).toEqual({ status: 0, stdout: '', stderr: '' });
});

describe.each(RELEASES)('the examples of release %s', { tags: ['long'] }, (release) => {
  test('the server delivers a form, answers a command, and stops in good order', async () => {
    const world = await setUp('sqlite', {}, SLACK_ENV);
    const server = await start(world, `import './${release}/slack-commands/server.ts';`);
    const url = await urlOf(server);
    await post(`${url}/f/contact`, { message: 'Hello' });
    await eventually(() => expect(world.slack.count('Hello', 'support')).toBe(1));
    const { text } = await asSlack(url, world.slack).answer('/congratulate <@U2|bo> on the launch');
    expect(text).toContain('on the launch');
    expect(await server.stop()).toMatchObject({ status: 0 });
  });

  onFirestore('on Firestore', () => {
    test('the Cloud Function delivers a message', async () => {
      const world = await setUp('firestore');
      await world.send('Hello');
      const program = `import { onMessage } from './${release}/cloud-functions/index.js';
        await onMessage.run({});
        process.exit();`;
      const running = await start(world, program, { GCLOUD_PROJECT: world.env.FIREBASE_PROJECT_ID });
      expect(await running.done).toMatchObject({ status: 0 });
      expect(world.slack.count('Hello', 'support')).toBe(1);
    });
  });
});

describe("the samples from the releases' manuals", { tags: ['long'] }, () => {
  test('a handler and a kind of its own get a message', async () => {
    const world = await setUp('sqlite', (slack) => ({
      destinations: {
        archive: { kind: 'handler' },
        pager: { kind: 'custom:text', url: slack.plainUrl('pager') },
      },
      types: { contact: { to: ['archive', 'pager'], fields: { message: { kind: 'text' } } } },
    }));
    const id = await world.send('Hello');
    await start(world, "import './1/own-kind.ts';");
    await world.counted({ delivered: 1 });
    expect(world.slack.posts).toMatchObject([{ raw: '{"message":"Hello"}' }]);
    const archived = JSON.parse(readFileSync(join(world.folder, 'archive.jsonl'), 'utf8'));
    expect(archived).toMatchObject({ id, type: 'contact', payload: { message: 'Hello' } });
  });

  test("a server of its own delivers a visitor's message and its own", async () => {
    const world = await setUp('sqlite');
    const url = await urlOf(await host(world, '1/own-server.ts'));
    await post(`${url}/forms/f/contact`, { message: 'From a visitor' });
    await world.counted({ delivered: 2 });
    expect(world.slack.count('From a visitor')).toBe(1);
    expect(await world.state('welcome-1')).toBe('delivered');
  });

  test('a command of its own answers', async () => {
    const world = await setUp('sqlite', {}, SLACK_ENV);
    const url = await urlOf(await host(world, '1/own-command.ts'));
    const { body } = await asSlack(url, world.slack).answer('/thank <@U2|bo> for the cake');
    expect(body).toMatchObject({ text: 'Thank you, <@U2>: for the cake', response_type: 'in_channel' });
  });

  test("a check of its own tells Slack's request from a forged one", async () => {
    const program = `import { isFromSlack } from './1/own-check.ts';
      const init = { method: 'POST', body: 'a=b', headers: ${JSON.stringify(signed('a=b'))} };
      for (const secret of ['${SLACK_ENV.SLACK_SIGNING_SECRET}', 'another'])
        console.log(String(await isFromSlack(new Request('http://127.0.0.1', init), secret)));`;
    const running = await start(await setUp('sqlite'), program);
    expect(await running.done).toMatchObject({ status: 0, stdout: 'true\nfalse\n' });
  });

  test('an inbox under a path of its own signs the owner in', async () => {
    const world = await setUp('sqlite');
    await world.send('Hello');
    const server = await host(world, '2/own-inbox.ts', 'console.log(await sample.linkForOwner());');
    const link = await server.says(/https:\S+(?=\n)/);
    const owner = await signIn(link, { server: `${await urlOf(server)}/admin` });
    expect((await owner.get()).text).toContain('Hello');
  });
});
