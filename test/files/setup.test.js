import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort } from '../../src/cli/dev/child.ts';
import { APPLY, attach, KB, pdf, png, setUpFiles, withFiles } from '../support/files.js';
import { hostInbox, request, signIn } from '../support/inbox.js';
import { onBothQueues, setUp } from '../support/world.js';

const REQUIRED = { fields: { ...APPLY.fields, cv: { ...APPLY.fields.cv, required: true } } };

async function generate(apply) {
  const world = await setUp('sqlite', withFiles({ types: { apply } }));
  const rules = join(world.folder, 'firestore.rules');
  return { ...(await world.cli('generate')), rules: existsSync(rules) && readFileSync(rules, 'utf8') };
}

test('generate says that there is nowhere to upload to, and keeps the type open for its text', async () => {
  const { status, stderr, rules } = await generate(APPLY);
  expect(status).toBe(0);
  expect(rules).toContain("type == 'apply'");
  expect(stderr).toMatch(/apply has a file field, and with no back end there is nowhere to upload to/);
});

test('generate refuses a required file, unless the type is for the relay alone', async () => {
  const refused = await generate(REQUIRED);
  expect(refused.status).toBeGreaterThan(0);
  expect(refused.rules).toBe(false);
  expect(refused.stderr).toMatch(/"apply" requires the file "cv".*relayOnly/);

  const { status, stdout, rules } = await generate({ ...REQUIRED, relayOnly: true });
  expect(status).toBe(0);
  expect(rules).not.toContain("type == 'apply'");
  expect(stdout).toContain('The script sends it to the relay at https://forms.site.example');
});

onBothQueues('doctor --as-visitor', (kind) => {
  test('passes with optional and required files, and finds a form without its enctype', async () => {
    const port = await freePort();
    const relay = { url: `http://127.0.0.1:${port}`, origins: ['http://127.0.0.1:1'] };
    const world = await setUp(kind, {
      types: { job: { ...REQUIRED, relayOnly: true }, apply: APPLY },
      relay,
    });
    mkdirSync(join(world.folder, 'public'));
    const form =
      '<form action="/f/apply"><input type="file" name="cv"></form><script src="/hookpost.js"></script>';
    writeFileSync(join(world.folder, 'public/a.html'), form);
    if (kind === 'firestore') await Promise.all([world.cli('generate'), world.loadRules()]);
    await world.serve('--port', `${port}`);
    for (const more of [[], ['--type', 'job']]) {
      const { status, stdout } = await world.cli('doctor', '--as-visitor', '--api-key', 'k', ...more);
      expect(status, stdout).toBe(0);
      expect(stdout).toMatch(/enctype.*0 B of/s);
      expect(stdout.includes('job requires a file')).toBe(more.length > 0);
    }
  });
});

test("the inbox serves a file only to its owner, in a sandbox, shows no spam's pictures, and warns of the space", async () => {
  const world = await setUpFiles('sqlite', { files: { maxTotal: '1MB' } });
  const inbox = await hostInbox(world);
  const owner = await signIn(await inbox.link());
  const files = [attach('cv', "a&b's.pdf", pdf(900 * KB)), attach('more', 'a.png', png())];
  const [good, spam] = [await world.uploaded(files), await world.uploaded([files[1], ['_gotcha', 'x']])];

  const page = await owner.get(`/messages/${good.id}`);
  expect(page.html).toContain('a&amp;b&#39;s.pdf');
  expect(page.html.match(/<img /g)).toHaveLength(1);
  expect(page.text).toContain('The space for files is nearly full');
  expect((await owner.get(`/messages/${spam.id}`)).html.includes('<img ')).toBe(false);

  const path = `/files/${good.files[0].id}`;
  expect((await request(`${inbox.url}/inbox${path}`)).status).toBe(401);
  expect(Object.fromEntries((await owner.get(path)).headers)).toMatchObject({
    'content-disposition': expect.stringMatching(/^attachment/),
    'content-security-policy': expect.stringMatching(/^sandbox/),
    'x-content-type-options': 'nosniff',
  });
  for (const id of ['0'.repeat(32), 'a%2Fb']) expect((await owner.get(`/files/${id}`)).status).toBe(404);
});
