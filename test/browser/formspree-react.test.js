import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { chromiumPath, newPage } from '../support/browser.js';
import { ROOT } from '../support/process.js';
import { setUpSite } from '../support/site.js';

const app = (endpoint, wrap) => `
import { FormspreeProvider, useForm, ValidationError } from '@formspree/react';
import { createRoot } from 'react-dom/client';

function Contact() {
  const [state, send] = useForm('contact', { endpoint: '${endpoint}' });
  if (state.succeeded) return <h1>Sent</h1>;
  return (
    <form onSubmit={send}>
      <input name="email" />
      <ValidationError id="note" prefix="Email" field="email" errors={state.errors} />
      <button>Send</button>
    </form>
  );
}
createRoot(document.querySelector('main')).render(${wrap});`;

test.skipIf(!chromiumPath).each([
  ['/f/contact', '<Contact />'],
  ['/p/123/f/contact', '<FormspreeProvider project="123"><Contact /></FormspreeProvider>'],
])('@formspree/react posts to %s, and shows field errors and success', async (path, wrap) => {
  const world = await setUpSite('sqlite');
  const stdin = { contents: app(world.url, wrap), loader: 'jsx', resolveDir: ROOT };
  const bundle = await build({ stdin, bundle: true, jsx: 'automatic', write: false });
  world.served.script = bundle.outputFiles[0].text;
  const page = await newPage();
  const posts = [];
  page.on('request', (request) => request.method() === 'POST' && posts.push(request.url()));
  await page.goto(world.publish('<main></main><script src="/hookpost.js"></script>'));

  await page.fill('[name=email]', 'ada');
  await page.getByRole('button').click();
  expect(await page.locator('#note').textContent()).toBe('Email must be an email address');
  await page.fill('[name=email]', 'ada@example.com');
  await page.getByRole('button').click();
  await page.getByRole('heading', { name: 'Sent' }).waitFor();
  expect(posts).toEqual([world.url + path, world.url + path]);
  expect(await world.messages()).toMatchObject([{ payload: { email: 'ada@example.com' } }]);
});
