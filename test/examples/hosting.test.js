import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { chromiumPath, newPage } from '../support/browser.js';
import { startHttp } from '../support/http.js';
import { launch, ROOT } from '../support/process.js';
import { setUpRelay } from '../support/relay.js';
import { onFirestore, setUp } from '../support/world.js';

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

onFirestore('on Firestore', () => {
  test("the workflow's last step delivers", async () => {
    const world = await setUp('firestore');
    const id = await world.send('Hi');
    const { run } = parse(example('github-actions/postman.yml')).jobs.deliver.steps.at(-1);
    expect([(await shell(world, run)).status, await world.state(id)]).toEqual([0, 'delivered']);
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
    expect([(await world.store.count()).delivered, world.slack.posts.length]).toEqual([3, 3]);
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
