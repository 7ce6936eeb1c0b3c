import { readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { freePort } from '../../src/cli/dev/child.ts';
import { formOf } from '../../src/cli/project/form.ts';
import { createClient } from '../../src/relay/browser/index.ts';
import { chromiumPath, newPage } from '../support/browser.js';
import {
  APPLY,
  digest,
  digestsOf,
  KB,
  linksIn,
  MB,
  PUBLIC_URL,
  pdf,
  png,
  setUpFiles,
  withFiles,
} from '../support/files.js';
import { startHttp } from '../support/http.js';
import { startMail } from '../support/mail.js';
import { setUpSite } from '../support/site.js';
import { eventually, onBothQueues, onFirestore, setUp } from '../support/world.js';

const CV = { name: 'Résumé d’Élodie.pdf', mimeType: 'application/pdf', buffer: pdf(1500 * KB) };
const PHOTO = { name: 'Café à Zürich.png', mimeType: 'image/png', buffer: png() };
const SENT = [CV, PHOTO].map(({ name, buffer }) => [name, digest(buffer)]);

/** The relay's own thank-you page is at its public address, where nothing listens. */
const NEXT = '<input type="hidden" name="_next" value="/done">';

const send = (page, how = 'click') => page.locator('button[type=submit]:visible')[how]();
const inState = (page, state) => page.locator(`[data-hookpost-state=${state}]`).waitFor();

async function saved(page, act) {
  const [download] = await Promise.all([page.waitForEvent('download'), act()]);
  return [download.suggestedFilename(), digest(readFileSync(await download.path()))];
}

/** The generated form of `apply`, with a message typed into it. */
async function openForm(world, pageOptions, more = '') {
  const page = await newPage(pageOptions);
  const form = await formOf(world.config.types.get('apply'), world.url);
  await page.goto(world.publish(form.replace('</form>', `${more}</form>${world.tag}`)));
  await page.getByLabel('Message').fill('Bonjour');
  return page;
}

describe.skipIf(!chromiumPath)('files in a browser', () => {
  onBothQueues('a picture and a PDF', (kind) => {
    test.each([true, false])(
      'come back from the mail, Slack and the inbox, with JavaScript: %s',
      async (javaScriptEnabled) => {
        const [mail, port] = [await startMail(), await freePort()];
        const url = `http://127.0.0.1:${port}`;
        const site = await startHttp(async () => ({
          body: `<!doctype html>${await formOf(world.config.types.get('apply'), url)}<script src="${url}/hookpost.js"></script>`,
          headers: { 'content-type': 'text/html; charset=utf-8' },
        }));
        const world = await setUp(kind, (slack) => ({
          destinations: {
            slack: { url: slack.url('jobs') },
            mail: mail.settings({ to: 'jobs@site.example' }),
          },
          types: { apply: { ...APPLY, to: ['slack', 'mail'] } },
          relay: { url, origins: [site.origin] },
        }));
        world.defer(site.close);
        await world.serve('--port', `${port}`);

        const page = await newPage({ javaScriptEnabled });
        await page.goto(site.origin);
        await page.getByLabel('Name').fill('Élodie');
        await page.getByLabel('CV').setInputFiles(CV);
        await page.getByLabel('More').setInputFiles(PHOTO);
        await send(page);
        await page.getByText('Thank you').waitFor();
        await world.counted({ delivered: 1 });

        expect(mail.mails[0].attachments.map(({ filename, content }) => [filename, digest(content)])).toEqual(
          SENT,
        );

        const [toCv, toPhoto] = linksIn(world.slack.posts[0].raw);
        expect(await saved(page, () => page.goto(toCv).catch(() => {}))).toEqual(SENT[0]);
        expect(digest(await (await page.goto(toPhoto)).body())).toBe(SENT[1][1]);

        await page.goto((await world.cli('inbox', '--url', url)).stdout.trim());
        await page.getByRole('button').click();
        await page.getByRole('link', { name: /Élodie/ }).click();
        for (const [name, sum] of SENT)
          expect(await saved(page, () => page.locator('.file', { hasText: name }).click())).toEqual([
            name,
            sum,
          ]);
        await eventually(async () =>
          expect(await page.getByAltText(PHOTO.name).boundingBox()).toMatchObject({ width: 66 }),
        );
      },
    );
  });

  test('the script shows how far a slow upload has got, and a lost reply makes no second copy', async () => {
    const world = await setUpSite('sqlite', withFiles());
    const page = await openForm(world);
    const network = await page.context().newCDPSession(page);
    await network.send('Network.emulateNetworkConditions', {
      offline: false,
      latency: 0,
      downloadThroughput: -1,
      uploadThroughput: 700 * KB,
    });
    const { insert } = world.store;
    world.store.insert = (...given) => {
      world.store.insert = insert;
      return world.store.insert(...given).then(() => Promise.reject(new Error('lost')));
    };
    await page.getByLabel('CV').setInputFiles(CV);
    const shown = await page.evaluateHandle(() => {
      const shares = [];
      const note = () => shares.push(document.querySelector('[role=status] progress')?.value);
      new MutationObserver(note).observe(document.body, { subtree: true, childList: true });
      return shares;
    });
    await send(page);
    await inState(page, 'success');
    expect((await shown.jsonValue()).filter((share) => share > 0.1 && share < 0.9)).not.toEqual([]);
    expect(await page.locator('progress').count()).toBe(0);
    expect(await page.getByLabel('CV').inputValue()).toBe('');
    expect(await world.total()).toBe(1);
    expect(await world.store.files.used()).toEqual(CV.buffer.length);
  });

  describe.each([true, false])('with JavaScript: %s', (javaScriptEnabled) => {
    test.each([
      ['larger than 3 MB', { ...CV, buffer: pdf(12 * MB) }],
      ['it is png, and not pdf or docx', { ...CV, buffer: png() }],
      ["within this site's 1 MB", CV],
    ])('a file of which it says "%s" can be replaced, and the text stays', async (words, file) => {
      const world = await setUpSite('sqlite', withFiles({ files: { maxTotal: '1MB' } }));
      const page = await openForm(world, { javaScriptEnabled }, NEXT);
      await page.getByLabel('CV').setInputFiles(file);
      await send(page);
      await page.locator('.hookpost-error', { hasText: words }).getByText(CV.name).waitFor();
      expect(await page.getByLabel('Message').inputValue()).toBe('Bonjour');
      expect(await world.total()).toBe(0);

      await page.getByLabel('CV').setInputFiles({ ...CV, buffer: pdf() });
      await send(page);
      await page.getByText(javaScriptEnabled ? 'Thank you' : 'Page /done').waitFor();
      const [message] = await world.messages();
      expect(message.payload).toEqual({ message: 'Bonjour' });
      expect(await digestsOf(world, message)).toEqual([digest(pdf())]);
    });
  });

  describe('the script takes out of its inputs', () => {
    const BIG = { ...PHOTO, name: 'big.png', buffer: Buffer.alloc(11 * MB) };
    const namesIn = (input) => input.evaluate(({ files }) => [...files].map(({ name }) => name));

    test('only the files that were refused', async () => {
      const world = await setUpSite('sqlite', withFiles());
      const page = await openForm(world, {}, '<input type="file" name="other" aria-label="Other">');
      await page.getByLabel('CV').setInputFiles(CV);
      await page.getByLabel('More').setInputFiles([BIG, PHOTO]);
      await page.getByLabel('Other').setInputFiles({ ...PHOTO, name: 'other.png' });
      await send(page);
      await inState(page, 'invalid');
      expect(await page.locator('.hookpost-error').allTextContents()).toEqual(
        ['“big.png”', '“other.png”'].map((name) => expect.stringContaining(name)),
      );
      await send(page);
      await inState(page, 'success');
      expect(await digestsOf(world, (await world.messages())[0])).toEqual(SENT.map(([, sum]) => sum));
    });

    test('none, where two have the name of the refused one', async () => {
      const page = await openForm(await setUpSite('sqlite', withFiles()));
      await page.getByLabel('More').setInputFiles([BIG, { ...PHOTO, name: BIG.name }]);
      await send(page);
      await inState(page, 'invalid');
      expect(await namesIn(page.getByLabel('More'))).toEqual([BIG.name, BIG.name]);
    });

    test.each([
      ['deleted', rmSync],
      ['saved again', (path) => writeFileSync(path, pdf(3 * KB, 2))],
    ])('a file that was %s after it was chosen, and asks for it again', async (_, change) => {
      const world = await setUpSite('sqlite', withFiles());
      const page = await openForm(world);
      const path = join(world.folder, 'cv.pdf');
      writeFileSync(path, pdf());
      utimesSync(path, 1e9, 1e9);
      await page.getByLabel('CV').setInputFiles(path);
      await page.getByLabel('CV').evaluate(({ files }) => files[0].size);
      change(path);
      await send(page);
      await page.getByText('cannot read “cv.pdf” any more').waitFor();
      expect(await namesIn(page.getByLabel('CV'))).toEqual([]);
      expect(await world.total()).toBe(0);
    });
  });

  test('a form without its enctype gets one that can carry the file', async () => {
    const world = await setUpSite('sqlite', withFiles());
    const page = await newPage();
    const inputs =
      '<input name="message" value="Hi"><input type="file" name="cv"><button type="submit">Go</button>';
    await page.goto(
      world.publish(`<form method="post" action="${world.url}/f/apply">${inputs}${NEXT}</form>`),
    );
    for (const words of ['CV came without its file', 'Page /done']) {
      await page.locator('[type=file]').setInputFiles(CV);
      await send(page);
      await page.getByText(words).waitFor();
    }
    expect(await digestsOf(world, (await world.messages())[0])).toEqual([digest(CV.buffer)]);
  });

  test("a visitor's page or SVG is saved, and does not run, and a picture opens in no origin", async () => {
    const world = await setUpFiles('sqlite');
    const page = await newPage();
    const client = createClient({ endpoint: world.url });
    const script = '<svg xmlns="http://www.w3.org/2000/svg"><script>document.title="ran"</script></svg>';
    const more = [new File([script], 'a.svg'), new File([script], 'a.html'), new File([png()], 'a.png')];
    const { files } = await world.json('show', (await client.send('apply', { more })).id);
    const [svg, html, picture] = files.map(({ url }) => url.replace(PUBLIC_URL, world.url));
    for (const link of [svg, html])
      expect((await saved(page, () => page.goto(link).catch(() => {})))[1]).toBe(digest(script));
    await page.goto(picture);
    expect(await page.evaluate(() => window.origin)).toBe('null');
  });

  onFirestore('with no back end', () => {
    test('the script says that it takes no file, loses nothing, and then sends the text', async () => {
      const world = await setUpSite('firestore', withFiles());
      const page = await openForm(world);
      await page.getByLabel('CV').setInputFiles(CV);
      await send(page, 'dblclick');
      await inState(page, 'invalid');
      expect(await page.locator('.hookpost-error').textContent()).toContain(
        `“${CV.name}” here. Please send the message without it`,
      );
      expect(await page.getByLabel('Message').inputValue()).toBe('Bonjour');
      expect(await world.total()).toBe(0);
      await send(page);
      await inState(page, 'success');
      expect(await world.messages()).toMatchObject([
        { payload: { message: 'Bonjour' }, uid: expect.any(String) },
      ]);
    });
  });

  describe.each([
    ['SQLite', describe, []],
    ['the emulators', onFirestore, ['--firebase']],
  ])('hookpost dev on %s', (_, suite, flags) =>
    suite('has a bug form', () =>
      test('that takes a screenshot', async () => {
        const world = await setUp(flags.length ? 'firestore' : 'sqlite', {
          destinations: { slack: { url: '${UNSET}' } },
        });
        const page = await newPage();
        await page.goto(await world.start(['dev', ...flags]).says(/(?<=running at )\S+/));
        await page.getByText('bug', { exact: true }).click();
        await page.locator('[data-hookpost=bug]').getByLabel('Message').fill('It broke');
        await page.getByLabel('Screenshot').setInputFiles(PHOTO);
        await send(page);
        const [link] = linksIn(await page.locator('.post', { hasText: PHOTO.name }).textContent());
        expect(digest(await (await page.goto(link)).body())).toBe(SENT[1][1]);
      })),
  );
});

test('the client takes blobs, files and lists of them, and tells one from another', async () => {
  const world = await setUpFiles('sqlite');
  const client = createClient({ endpoint: world.url });
  const sent = await Promise.all([
    client.send('apply', { more: new Blob(['a']) }),
    client.send('apply', { more: new Blob(['b']) }),
    client.send('apply', { name: 'Ana', more: [new File(['c'], 'c.txt'), new File(['d'], 'd.txt')] }),
  ]);
  const stored = await Promise.all(sent.map(async ({ id }) => digestsOf(world, await world.get(id))));
  expect(stored).toEqual([[digest('a')], [digest('b')], [digest('c'), digest('d')]]);
  await expect(client.send('apply', { photo: new Blob(['a']) })).rejects.toMatchObject({
    code: 'INVALID',
    errors: [{ field: 'photo', code: 'NO_FILE_UPLOADS' }],
  });
});
