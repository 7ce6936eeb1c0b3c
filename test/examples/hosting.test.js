import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { chromiumPath, newPage } from '../support/browser.js';
import { startHttp } from '../support/http.js';
import { BIN, launch, ROOT } from '../support/process.js';
import { setUpRelay } from '../support/relay.js';
import { listening, onFirestore, setUp } from '../support/world.js';

const example = (path) => readFileSync(`${ROOT}examples/${path}`, 'utf8');

/** Runs a line from an example in the world's folder, with this checkout's bin in place of an installed one. */
function shell({ folder, env }, line) {
  const command = line
    .replace('/srv/hookpost', folder)
    .replace('node_modules/.bin/hookpost', `${ROOT}bin/hookpost.js`);
  return launch(['sh', '-c', command], { cwd: folder, env }).done;
}

test("the crontab's lines deliver quietly and back up", async () => {
  const world = await setUp('sqlite');
  const id = await world.send('Hi');
  for (const [, line] of example('cron/crontab').matchAll(/^(?:[\d*]+ ){5}(.*)$/gm))
    expect(await shell(world, line)).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(JSON.parse(readFileSync(`${world.folder}/backup.jsonl`, 'utf8'))).toMatchObject({
    id,
    state: 'delivered',
  });
});

test("Render's start command serves the path of its health check", async () => {
  const { folder, env } = await setUp('sqlite');
  const [{ startCommand, healthCheckPath }] = parse(example('render/render.yaml')).services;
  const command = startCommand.replace('node_modules/.bin/hookpost', BIN).split(' ');
  const serve = await listening(launch(command, { cwd: folder, env }));
  onTestFinished(() => serve.stop());
  expect((await fetch(serve.url + healthCheckPath)).status).toBe(200);
});

describe('a queue on a disk that a deploy wipes', () => {
  async function warningsOf(kind, env) {
    const world = await setUp(kind);
    const serve = await listening(world.start(['serve'], { env: env(world) }));
    const { stdout } = await world.run(['doctor'], { env: env(world) });
    return (serve.stderr + stdout).match(/\w+ wipes/g) ?? [];
  }

  test.each([
    ['Fly', () => ({ FLY_APP_NAME: 'forms' })],
    ['Render', ({ folder }) => ({ RENDER: 'true', HOOKPOST_DB: `${folder}/not/made/yet.db` })],
    ['Railway', ({ folder }) => ({ RAILWAY_PROJECT_ID: 'a', RAILWAY_VOLUME_MOUNT_PATH: `${folder}/queue` })],
  ])('is warned of by serve and doctor on %s', async (host, env) => {
    expect(await warningsOf('sqlite', env)).toEqual([`${host} wipes`, `${host} wipes`]);
  });

  test("is not on one's own machine, or on a volume", async () => {
    expect(await warningsOf('sqlite', () => ({}))).toEqual([]);
    const onVolume = ({ folder }) => ({ RAILWAY_PROJECT_ID: 'a', RAILWAY_VOLUME_MOUNT_PATH: folder });
    expect(await warningsOf('sqlite', onVolume)).toEqual([]);
  });

  // Its memory is the one other device that a test can count on.
  test.runIf(process.platform === 'linux')('is not one on another device', async () => {
    const volume = mkdtempSync('/dev/shm/hookpost-test-');
    onTestFinished(() => rmSync(volume, { recursive: true }));
    expect(await warningsOf('sqlite', () => ({ FLY_APP_NAME: 'a', HOOKPOST_DB: `${volume}/q.db` }))).toEqual(
      [],
    );
  });
});

onFirestore('on Firestore', () => {
  test("Netlify's functions take a form and deliver it, and the schedule delivers what was left", async () => {
    const world = await setUp('firestore', { relay: { url: 'https://example.com/forms' } });
    const script = `const functions = '${ROOT}examples/netlify/functions';
      const { default: takeForm } = await import(functions + '/relay.mjs');
      const later = [];
      const form = { method: 'POST', body: new URLSearchParams({ message: 'Hi' }) };
      const context = { ip: '192.0.2.1', waitUntil: (work) => later.push(work) };
      if (process.argv[1] === 'form')
        console.log((await takeForm(new Request('https://example.com/forms/f/contact', form), context)).status);
      else later.push((await import(functions + '/postman.mjs')).default());
      await Promise.all(later);
      process.exit();`;
    const call = (which) =>
      launch([process.execPath, '--input-type=module', '-e', script, which], {
        cwd: world.folder,
        env: world.env,
      }).done;
    expect(await call('form')).toMatchObject({ status: 0, stdout: '303\n' });
    expect(world.slack.posts).toHaveLength(1);
    const left = await world.send('Left');
    await call('schedule');
    expect(await world.state(left)).toBe('delivered');
  });

  test("the workflow's last step delivers", async () => {
    const world = await setUp('firestore');
    const id = await world.send('Hi');
    const { run } = parse(example('github-actions/postman.yml')).jobs.deliver.steps.at(-1);
    expect((await shell(world, run)).status).toBe(0);
    expect(await world.state(id)).toBe('delivered');
  });

  test("the Cloud Functions' handlers deliver each message once, when they overlap", async () => {
    const world = await setUp('firestore');
    await world.sendMany(3);
    const { FIREBASE_PROJECT_ID: GCLOUD_PROJECT, ...env } = world.env;
    const script = `const { onMessage, everyMinute } = await import('${ROOT}examples/cloud-functions/index.js');
      await Promise.all([onMessage.run({}), onMessage.run({}), everyMinute.run({})]);
      process.exit();`;
    const options = { cwd: world.folder, env: { ...env, GCLOUD_PROJECT } };
    expect(await launch([process.execPath, '--input-type=module', '-e', script], options).done).toMatchObject(
      { status: 0 },
    );
    expect((await world.store.count()).delivered).toBe(3);
    expect(world.slack.posts).toHaveLength(3);
  });
});

describe.skipIf(!chromiumPath)('in Chromium', () => {
  async function reactPage() {
    const contents = `import { createRoot } from 'react-dom/client';
      import { ContactForm } from './ContactForm.tsx';
      createRoot(document.querySelector('main')).render(<ContactForm />);`;
    const stdin = { contents, loader: 'jsx', resolveDir: `${ROOT}examples/react` };
    const { outputFiles } = await build({
      stdin,
      bundle: true,
      minify: true,
      jsx: 'automatic',
      write: false,
    });
    return `<main></main><script>${outputFiles[0].text}</script>`;
  }

  test.each([
    ['plain page', () => example('html/contact.html')],
    ['React form', reactPage],
  ])('the %s shows an error, and then sends', async (_, markup) => {
    const world = await setUpRelay('sqlite', { relay: { origins: '*' } });
    const body = (await markup()).replaceAll('https://forms.example.com', world.url);
    const site = await startHttp(() => ({ body, headers: { 'content-type': 'text/html' } }));
    world.defer(site.close);
    const page = await newPage();
    await page.goto(site.origin);
    await page.getByLabel('Message').fill('Hello');
    for (const [email, result] of [
      ['ada@example', 'must be an email address'],
      ['ada@example.com', 'Thank you'],
    ]) {
      await page.getByLabel('Email').fill(email);
      await page.getByRole('button').click();
      await page.getByText(result).waitFor();
    }
    expect(await world.total()).toBe(1);
  });
});
