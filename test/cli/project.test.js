import { chmodSync, existsSync, mkdirSync, readdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { tempFolder } from '../support/world.js';

const SETTINGS = 'types: { quote: { fields: { message: { kind: text } } } }';

/** A folder with these files and a `public/js/` in it. */
function project(files) {
  const root = realpathSync(tempFolder());
  mkdirSync(join(root, 'public/js'), { recursive: true });
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), text);
  }
  const run = (folder, line, env) => runCommand(line.split(' '), { cwd: join(root, folder), env });
  const queueOf = async (folder, more = '', env = {}) =>
    JSON.parse((await run(folder, `status --json${more}`, env)).stdout).queue.replace(
      `SQLite file ${root}/`,
      '',
    );
  return { root, run, queueOf, all: () => readdirSync(root, { recursive: true }).sort() };
}

test("from a subfolder, commands use the project's settings, .env, queue and files, and the user's paths", async () => {
  const { root, run, all } = project({
    'hookpost.yaml': SETTINGS,
    '.env': 'HOOKPOST_DB=data/q.db',
    'public/js/m.json': '{"message": "Hi"}',
  });
  expect((await run('public/js', 'send quote --file m.json')).stderr).toContain(
    `Using the project in ${root}.`,
  );
  writeFileSync(join(root, 'public/out.jsonl'), (await run('.', 'export')).stdout);
  expect((await run('public', 'import out.jsonl')).stdout).toContain('1 already there');
  expect((await run('public', 'generate --script js/form.js')).status).toBe(0);
  expect(all()).toEqual(expect.arrayContaining(['data/q.db', 'firestore.rules', 'public/js/form.js']));
  expect(readdirSync(join(root, 'public')).sort()).toEqual(['js', 'out.jsonl']);
});

test('a folder with its own .env or queue is its own project', async () => {
  const { run, queueOf } = project({
    'hookpost.yaml': SETTINGS,
    'a/.env': 'X=1',
    'a/sub/x': '',
    'b/sub/x': '',
    'c/x': '',
  });
  await run('.', 'pause slack', { HOOKPOST_DB: 'b/.hookpost/queue.db' });
  await run('.', 'pause slack', { HOOKPOST_DB: 'c/q.db' });
  expect(await queueOf('a')).toBe('a/.hookpost/queue.db');
  expect(await queueOf('b')).toBe('b/.hookpost/queue.db');
  expect(await queueOf('b/sub')).toBe('b/.hookpost/queue.db');
  expect(await queueOf('c', '', { HOOKPOST_DB: 'q.db' })).toBe('c/q.db');
  expect((await run('b', 'doctor')).stdout).toMatch(/warn +project .*so the project in .* is not used/);
  // Another program's .env further up is passed over.
  expect(await queueOf('a/sub')).toBe('.hookpost/queue.db');
});

test('a project that is only a .env is found, but none in a folder that anyone may write to', async () => {
  const { root, queueOf } = project({ '.env': 'SLACK_WEBHOOK_URL=http://127.0.0.1/x' });
  expect(await queueOf('public')).toBe('.hookpost/queue.db');
  chmodSync(root, 0o1777);
  expect(await queueOf('public')).toBe('public/.hookpost/queue.db');
});

test("with --config, the queue is the working directory's, or else the one beside the settings", async () => {
  const { root, run, queueOf } = project({ 'hookpost.yaml': SETTINGS });
  const named = ' --config ../hookpost.yaml';
  expect(await queueOf('public', named)).toBe('public/.hookpost/queue.db');
  await run('.', 'pause slack');
  expect(await queueOf('public', named)).toBe('.hookpost/queue.db');
  await run('.', 'pause slack', { HOOKPOST_DB: join(root, 'public/.hookpost/queue.db') });
  expect(await queueOf('public', named)).toBe('public/.hookpost/queue.db');
});

test('a command that only looks creates nothing, and says that there is no project', async () => {
  const { run, all } = project({});
  const statuses = {
    status: 0,
    list: 0,
    export: 0,
    'show a': 2,
    'retry --all': 0,
    'purge --older-than 1d --dry-run': 0,
    'purge --sender a@b.c --yes': 0,
    doctor: 1,
  };
  for (const [line, expected] of Object.entries(statuses)) {
    const { status, stdout, stderr } = await run('public', line);
    expect(line).toEqual(line);
    expect(status).toEqual(expected);
    expect(stdout + stderr).toContain('no Hookpost project');
  }
  expect(all()).toEqual(['public', 'public/js']);
});

test.each([
  [{ 'hookpost.yaml': '' }, 'hookpost.yaml is empty, so the built-in settings apply'],
  [{ 'hookpost.yaml': '# types:\n---\n' }, 'hookpost.yaml is empty'],
  [{ 'hookpost.yaml': SETTINGS, 'hookpost.yml': SETTINGS }, 'hookpost.yml is ignored'],
  [{ '.env.txt': 'A=1' }, 'Rename it to .env'],
])('%j is pointed out by status, doctor and the postman', async (files, warning) => {
  const { run } = project(files);
  const env = { SLACK_WEBHOOK_URL: 'http://127.0.0.1:9/x' };
  for (const line of ['status', 'doctor', 'postman --once']) {
    const { status, stdout, stderr } = await run('.', line, env);
    expect(status).toBe(0);
    expect(stdout + stderr).toContain(warning);
  }
});

test('doctor names a queue that cannot be created, a missing origin and an http relay for an https site', async () => {
  const { root, run } = project({ 'hookpost.yaml': SETTINGS });
  const { stdout } = await run('.', 'doctor', { HOOKPOST_DB: 'hookpost.yaml/q.db' });
  expect(stdout).toMatch(
    /warn +origins +relay.origins lists no site[\s\S]*FAIL +queue .*none can be created/,
  );
  writeFileSync(
    join(root, 'hookpost.yaml'),
    'relay: { url: "http://f.example", origins: "https://a.example" }',
  );
  expect((await run('.', 'doctor')).stdout).toMatch(/FAIL +origins .*https and relay.url is http/);
  expect(existsSync(join(root, '.hookpost'))).toBe(false);
});
