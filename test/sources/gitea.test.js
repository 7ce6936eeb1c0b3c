// A real Gitea signs and sends the webhook of a real push.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../src/cli/dev/child.ts';
import { onPath } from '../../src/cli/dev/emulators.ts';
import { environmentWith, launch } from '../support/process.js';
import { eventually, listening, setUp, tempFolder } from '../support/world.js';

const program = onPath('gitea');
const PASSWORD = 'a-password-for-the-test';

/** It has the user `ada`, and may call nothing but loopback. */
async function startGitea() {
  const folder = tempFolder();
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const file = join(folder, 'app.ini');
  writeFileSync(
    file,
    `RUN_USER = ${userInfo().username}
I_AM_BEING_UNSAFE_RUNNING_AS_ROOT = true
WORK_PATH = ${folder}
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
ROOT_URL = ${origin}/
DISABLE_SSH = true
OFFLINE_MODE = true
[database]
DB_TYPE = sqlite3
[security]
INSTALL_LOCK = true
[webhook]
ALLOWED_HOST_LIST = loopback
[cron.update_checker]
ENABLED = false
`,
  );
  const env = { HOME: folder };
  const run = (name, ...args) =>
    execFileSync(name, args, { cwd: folder, env: environmentWith(env), stdio: 'pipe' });
  run(program, '--config', file, 'migrate');
  const account = ['--username', 'ada', '--password', PASSWORD, '--email', 'ada@example.com'];
  run(program, '--config', file, 'admin', 'user', 'create', ...account, '--must-change-password=false');
  const server = launch([program, '--config', file, 'web'], { cwd: folder, env });
  onTestFinished(() => server.stop());
  await eventually(() => fetch(`${origin}/api/healthz`));

  return {
    async call(path, body) {
      const headers = {
        'content-type': 'application/json',
        authorization: `Basic ${btoa(`ada:${PASSWORD}`)}`,
      };
      const reply = await fetch(`${origin}/api/v1${path}`, {
        method: 'POST',
        headers,
        body: JSON.stringify(body),
      });
      expect(reply.status, await reply.text()).toBe(201);
    },
    push(message) {
      const git = (...args) =>
        run('git', '-C', 'site', '-c', 'user.name=Ada', '-c', 'user.email=ada@example.com', ...args);
      run('git', 'clone', `http://ada:${PASSWORD}@127.0.0.1:${port}/ada/site.git`);
      git('commit', '--allow-empty', '--message', message);
      git('push');
    },
  };
}

test.skipIf(!program && !process.env.HOOKPOST_TEST_ALL)(
  'a push reaches Slack once, across an outage of Slack and a crash of the server',
  { tags: ['long'] },
  async () => {
    const secret = 'what Gitea signs with';
    const types = { code: { source: { verify: 'github', secret, events: ['push'] } } };
    const world = await setUp('sqlite', { types, postman: { timeout: '1s', lease: '2s' } });
    world.slack.reply = () => ({ status: 503 });
    const first = await listening(world.start(['serve']));

    const gitea = await startGitea();
    await gitea.call('/user/repos', { name: 'site', auto_init: true });
    const config = { url: `${first.url}/in/code`, content_type: 'json', secret };
    await gitea.call('/repos/ada/site/hooks', {
      type: 'gitea',
      active: true,
      events: ['push', 'issues'],
      config,
    });
    await gitea.call('/repos/ada/site/issues', { title: 'Not wanted' });
    gitea.push('Mend the form for Zoë <!channel>');

    await eventually(async () => {
      expect(world.slack.requests.filter(({ raw }) => raw.includes('Mend the form')).length).toBeGreaterThan(
        1,
      );
      expect((await world.json('status')).refused).toMatchObject([{ code: 'EVENT_IGNORED', kind: 'issues' }]);
    });
    await first.stop('SIGKILL');
    await listening(world.start(['serve']));
    world.slack.reply = undefined;
    await world.counted({ pending: 0, failed: 0 });

    const posts = world.slack.posts.filter(({ text }) => text.includes('Mend the form for Zoë <!channel>'));
    expect(posts).toHaveLength(1);
    expect(posts[0].text).toMatch(/Repository: ada\/site[\s\S]*Ref: refs\/heads\/main[\s\S]*Event: push/);
  },
);
