import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { originsOf } from '../../src/cli/init/answers.ts';
import { loadConfig } from '../../src/index.ts';
import { runCommand } from '../support/command.js';
import { tempFolder } from '../support/world.js';

const init = (cwd, ...args) => runCommand(['init', ...args], { cwd });
const read = (folder, file) => readFileSync(join(folder, file), 'utf8');

test('for one machine writes settings that load, a form for the relay, and the next steps', async () => {
  const folder = tempFolder();
  const { status, stdout } = await init(
    folder,
    '--origin',
    'https://shop.example/contact',
    '--url',
    'https://f.example/',
  );
  expect(status).toBe(0);
  expect(stdout).toMatch(/Next:[\s\S]*npx hookpost serve/);
  expect(readdirSync(folder).sort()).toEqual(['.env.example', '.gitignore', 'hookpost.yaml', 'public']);
  const config = await loadConfig({ file: join(folder, 'hookpost.yaml'), env: {} });
  expect(config.relay.origins).toEqual(['https://shop.example', 'https://www.shop.example']);
  expect(config.relay).toMatchObject({ url: 'https://f.example', trustProxy: 1 });
  expect(read(folder, 'public/contact.html')).toContain('action="https://f.example/f/contact"');
});

test('has spam deleted after 30 days, and shows proof as a comment that works', async () => {
  const folder = tempFolder();
  const file = join(folder, 'hookpost.yaml');
  const contact = async () => (await loadConfig({ file, env: {} })).types.get('contact');
  await init(folder);
  expect((await contact()).keep).toEqual({ spam: 30 * 86_400_000 });
  expect((await contact()).proof).toBe(false);
  writeFileSync(file, read(folder, 'hookpost.yaml').replace('# proof:', 'proof:'));
  expect((await contact()).proof).toBe(true);
});

test('for Firestore also writes what generate would', async () => {
  const folder = tempFolder();
  await init(folder, '--queue', 'firestore', '--project-id', 'my-site', '--api-key', 'web-key');
  expect(read(folder, 'public/contact.html')).toContain('data-project-id="my-site" data-api-key="web-key"');
  const { stdout } = await runCommand(['generate'], { cwd: folder });
  expect(stdout.match(/^\w+/gm)).toEqual(Array(4).fill('Unchanged'));
});

test('never overwrites a file, and adds each ignore entry once', async () => {
  const folder = tempFolder();
  const own = {
    'hookpost.yaml': 'types: { quote: { fields: { size: { kind: number } } } }',
    '.env.example': 'A=1',
  };
  own['firestore.rules'] = 'service cloud.firestore { match /databases/{database}/documents { } }';
  for (const [file, text] of Object.entries({ ...own, '.gitignore': '/node_modules' }))
    writeFileSync(join(folder, file), text);
  await init(folder, '--queue', 'firestore');
  expect((await init(folder, '--queue', 'firestore')).stdout).toContain('2. npx hookpost deploy');
  for (const [file, text] of Object.entries(own)) expect(read(folder, file)).toBe(text);
  expect(read(folder, '.gitignore')).toBe('/node_modules\n.env\n.hookpost/\n');
  expect(read(folder, 'public/contact.html')).toContain('data-hookpost="quote"');
});

test.each([
  ['https://www.example.com:8443', ['https://example.com:8443']],
  ['http://localhost:8000', []],
  ['http://192.168.1.5', []],
  ['https://*.example.com', []],
])('beside %s it lists %j', (origin, more) => {
  expect(originsOf(origin)).toEqual([origin, ...more]);
});

test.each([
  [['--project-id', 'My Site'], 'not "My Site"'],
  [['--project-id', '123456789012'], 'project id'],
  [['--project-id', 'my-site.firebaseapp.com'], 'project id'],
  [['--project-id', 'my-site', '--api-key', '{"private_key": "s3cret"}'], 'public web API key'],
  [['--origin', 'https://a.example', '--url', 'http://f.example'], '--url must start with https://'],
  [['--url', 'https://hooks.slack.com/services/T/B/s3cret'], 'belongs in .env'],
  [['--url', 'https://f.example/f/contact'], 'Leave off'],
])('%j is named as a mistake, and nothing is written', async (args, cause) => {
  const folder = tempFolder();
  const { status, stderr } = await init(folder, ...args);
  expect(status).toBe(2);
  expect(stderr).toContain(cause);
  expect(readdirSync(folder)).toEqual([]);
  expect(stderr).not.toContain('s3cret');
});

test('a public site with a relay on this machine, and a flag of the other queue, get a warning', async () => {
  const { status, stderr } = await init(tempFolder(), '--origin', 'https://a.example', '--api-key', 'k');
  expect(status).toBe(0);
  expect(stderr).toMatch(/--api-key is ignored[\s\S]*cannot reach/);
});

/** The lines that `init` says to change. */
const linesNamed = (folder, { stdout }) =>
  [...stdout.matchAll(/^ {2}(\S+):(\d+): /gm)].map(
    ([, file, line]) => read(folder, file).split('\n')[line - 1],
  );

test('a second run names the lines that keep the old answers, and without answers it goes by the files', async () => {
  const folder = tempFolder();
  await init(folder, '--origin', 'https://old.example', '--url', 'https://f.old.example');
  const unchanged = await init(folder);
  expect(linesNamed(folder, unchanged)).toEqual([]);
  expect(unchanged.stdout).toContain('on https://old.example');

  const corrected = await init(folder, '--origin', 'https://new.example', '--url', 'https://f.new.example');
  expect(linesNamed(folder, corrected)).toEqual(
    ['origins: ', 'url: ', 'action=', 'src='].map((start) => expect.stringContaining(start)),
  );
  expect(corrected.stdout).toContain('Write: origins: ["https://new.example", "https://www.new.example"]');
  expect((await init(folder, '--queue', 'firestore')).stdout).toMatch(
    /still for the other queue[\s\S]*add FIREBASE/,
  );
});

test('a second run for Firestore does so too, and never says to copy over a .env', async () => {
  const folder = tempFolder();
  await init(folder, '--project-id', 'old-site', '--api-key', 'key');
  writeFileSync(join(folder, '.env'), 'A=1\nFIREBASE_PROJECT_ID="old-site"\n');
  const corrected = await init(folder, '--project-id', 'new-site');
  expect(linesNamed(folder, corrected)).toEqual(Array(3).fill(expect.stringContaining('old-site')));
  expect(corrected.stdout).not.toContain('cp .env');
});

test('settings under another of their names are not hidden by a new file', async () => {
  const folder = tempFolder();
  writeFileSync(join(folder, 'hookpost.yml'), 'relay: { origins: "*" }');
  expect((await init(folder)).stdout).toContain('Kept hookpost.yml');
  expect(readdirSync(folder)).not.toContain('hookpost.yaml');
});

test('the steps for Firestore log in before they deploy, and warn of every product that has rules', async () => {
  const folder = tempFolder();
  writeFileSync(
    join(folder, 'storage.rules'),
    'service firebase.storage {\n  match /b/{bucket}/o/{all=**} {\n    allow read: if request.auth != null;\n  }\n}',
  );
  writeFileSync(join(folder, 'database.rules.json'), '{ "rules": {\n  ".write": "auth !== null"\n} }');
  const { stdout, stderr } = await init(folder, '--project-id', 'my-site');
  const commands = /firebase-tools login\n.*firebase-tools deploy --only firestore --project my-site/;
  expect(stdout).toMatch(/firebase-tools login.*\n.*npx hookpost deploy/);
  expect(stderr).toMatch(/storage.rules:3: .*\n.*database.rules.json:2: /);
  expect((await runCommand(['generate'], { cwd: folder })).stderr).toMatch(commands);
});

test('doctor finds a page that was not filled in, or that writes where no postman reads', async () => {
  const doctor = async (...args) => {
    const cwd = tempFolder();
    await init(cwd, '--queue', 'firestore', ...args);
    return (await runCommand(['doctor'], { cwd })).stdout;
  };
  expect(await doctor()).toMatch(/warn +page +public\/contact.html:\d+ still says YOUR-/);
  expect(await doctor('--project-id', 'my-site', '--api-key', 'k')).toMatch(
    /FAIL +page .*my-site.*a SQLite file/,
  );
});

test('the postman and status warn of a Firestore project without its variable', async () => {
  const cwd = tempFolder();
  await init(cwd, '--project-id', 'my-site');
  const env = { SLACK_WEBHOOK_URL: 'http://127.0.0.1:9/x' };
  for (const args of [['status'], ['postman', '--once']]) {
    const { stderr } = await runCommand(args, { cwd, env });
    expect(stderr).toContain('FIREBASE_PROJECT_ID is not set');
  }
});

test.each([
  ['types: { enquiry: {} }', /contact.html:\d+ sends the type contact.*\s.*enquiry/],
  ['types: { contact: { fields: { phone: { kind: text, required: true } } } }', /no input for phone/],
])('generate and doctor say that the page no longer fits %s', async (settings, warning) => {
  const cwd = tempFolder();
  await init(cwd);
  writeFileSync(join(cwd, 'hookpost.yaml'), settings);
  for (const command of ['generate', 'doctor']) {
    const { stdout, stderr } = await runCommand([command], { cwd });
    expect(stdout + stderr).toMatch(warning);
  }
});

test('a relay address with another port sets PORT', async () => {
  const folder = tempFolder();
  await init(folder, '--url', 'http://localhost:4000');
  expect(read(folder, '.env.example')).toMatch(/^PORT=4000$/m);
});
