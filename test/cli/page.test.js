import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { startHttp } from '../support/http.js';
import { setUp, tempFolder } from '../support/world.js';

const RELAY = 'https://forms.example.com';
const SETTINGS = {
  types: {
    quote: {
      fields: {
        email: { kind: 'email', required: true },
        plan: { kind: 'choice', options: ['Small', 'Café & more'] },
        agree: { kind: 'boolean' },
        cv: { kind: 'file' },
      },
    },
    guarded: { captcha: true },
    proven: { proof: true },
    narrow: { strict: true, fields: { note: { kind: 'text' } } },
    internal: { senders: 'server' },
  },
  relay: {
    url: RELAY,
    origins: ['https://example.com'],
    captcha: { provider: 'turnstile', secret: '${CAPTCHA_SECRET}', siteKey: 'key' },
  },
};

/** Each finding as one line: the result, the place, what is wrong and the cure. */
async function findingsOf(cwd, page, env) {
  const { status, stdout } = await runCommand(['doctor', '--page', page, '--json'], { cwd, env });
  const found = JSON.parse(stdout).filter(({ result }) => result !== 'ok');
  expect(status).toBe(found.some(({ result }) => result === 'FAIL') ? 1 : 0);
  return found.map(({ result, finding, fix }) => `${result} ${finding} ${fix}`);
}

function inFile(html, settings = SETTINGS) {
  const folder = tempFolder();
  writeFileSync(join(folder, 'hookpost.yaml'), JSON.stringify(settings));
  writeFileSync(join(folder, 'a.html'), html);
  return findingsOf(folder, 'a.html');
}

const like = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const EMAIL = '<input name="email">';
const SCRIPT = `<script src="${RELAY}/hookpost.js"></script>`;
const WIDGET = '<div class="wide cf-turnstile" data-sitekey="key"></div>';
const TURNSTILE = '<script src="https://challenges.cloudflare.com/turnstile/v0/api.js"></script>';
const plain = (inner, type = 'quote', more = '') =>
  `<form action="${RELAY}/f/${type}" method="post"${more}>${inner}</form>`;

test('five mistakes get five findings, each with its line and its cure', async () => {
  const page = `<!doctype html>
<form action="/search"><input type="search"></form>
<form action="${RELAY}/f/qoute">
  <input placeholder="Company">
  <select name="plan">
    <option value="">Choose</option>
    <option>Large</option>
  </select>
  <button>Send</button>
</form>`;
  expect(await inFile(page)).toEqual(
    like(
      /^FAIL a.html:3 sends the type qoute.*such as quote/,
      /^FAIL a.html:3 .*method is not post.*method="post"/,
      /^FAIL a.html:3 has no input for email.*name="email"/,
      /^FAIL a.html:4 has an input with no name.*Give it a name/,
      /^FAIL a.html:7 offers "Large".*Small, Café & more.*Add it/,
    ),
  );
});

test.each([
  [
    'another host',
    plain(EMAIL).replace('forms.', 'form.'),
    /posts to .*relay.url is.*action="https:\/\/forms.example.com\/f\/quote"/,
  ],
  ['http', plain(EMAIL).replace('https', 'http'), /posts to "http:/],
  ['no host', plain(EMAIL).replace(RELAY, ''), /posts to "https:\/\/example.com\/f\/quote"/],
  ['another path', plain(EMAIL).replace('/f/', '/form/'), /no form's address/],
  ['a type for servers', plain('', 'internal'), /sends the type internal/],
  [
    'two types',
    plain(EMAIL, 'narrow', ' data-hookpost="quote"') + SCRIPT,
    /quote with the script, and narrow without/,
  ],
  ['a button with a method of its own', plain(`${EMAIL}<button formmethod=get>`), /method is not post/],
  ['no enctype', plain(`${EMAIL}<input type=FILE name=cv>`), /enctype="multipart\/form-data"/],
  [
    'a file without its field',
    plain(`${EMAIL}<input type=file name=photo>`, 'quote', ' enctype=multipart/form-data'),
    /"photo".*kind: file/,
  ],
  ['a name that was lost', plain('<label><span>Email *</span> <input></label>'), /no name.*name="email"/],
  ['an input in a comment', plain(`<!-- ${EMAIL} -->`), /no input for email/],
  ['an input after the form', plain('') + EMAIL, /no input for email/],
  ['a disabled input', plain('<input name=email disabled>'), /^warn .*email disabled/],
  ['a disabled group', plain(`<fieldset disabled><p>${EMAIL}</fieldset>`), /^warn .*email disabled/],
  ['a filled honeypot', plain(`${EMAIL}<input type=hidden name=_gotcha value=x>`), /honeypot.*spam/],
  ['text for a file', plain(`${EMAIL}<input name=cv>`), /type="file"/],
  ['several for one', plain(`${EMAIL}<select name=plan multiple></select>`), /kind: choices/],
  ['no script for two forms', plain(EMAIL, 'quote', ' data-hookpost=quote').repeat(2), /does not load/],
  [
    'a script without its project',
    `<form data-hookpost=quote method=post>${EMAIL}</form><script src=hookpost.js data-api-key=k></script>`,
    /no data-project-id/,
  ],
  ['a radio button', plain(`${EMAIL}<input type=radio name=plan value=Huge>`), /offers "Huge"/],
  ["a box's value", plain(`${EMAIL}<input type=checkbox name=agree value=agreed>`), /offers "agreed"/],
  [
    'an input that a strict type lacks',
    plain('<input name=notes><input name=_gotcha>', 'narrow'),
    /"notes".*strict/,
  ],
  ['no widget', plain('', 'guarded') + WIDGET + TURNSTILE, /no captcha widget.*cf-turnstile/],
  ["no widget's script", plain(WIDGET, 'guarded'), /not its script/],
  ['another site key', plain(WIDGET.replace('"key"', '"old"'), 'guarded') + TURNSTILE, /data-sitekey="key"/],
  ['a plain form for a proof', plain('', 'proven'), /proof of work.*data-hookpost="proven"/],
  [
    'no script',
    plain(EMAIL, 'quote', ' data-hookpost=quote'),
    /does not load.*forms.example.com\/hookpost.js/,
  ],
  [
    "another relay's script",
    plain(EMAIL, 'quote', ' data-hookpost=quote') + SCRIPT.replace('forms.', 'old.'),
    /script that posts to "https:\/\/old/,
  ],
  [
    'the script as a module',
    plain(EMAIL, 'quote', ' data-hookpost=quote') + SCRIPT.replace('src', 'type=module src'),
    /type="module"/,
  ],
  [
    'a form that JavaScript draws',
    `<div id=app></div><script>write('${plain(EMAIL)}')</script>`,
    /no form for Hookpost.*JavaScript draws/,
  ],
  [
    "only another service's form",
    '\n<form action="https://formspree.io/f/xyzabc" method=post></form>',
    /no form for Hookpost.*line 2/,
  ],
  ['too many levels', '<div>'.repeat(2000), /a.html nests deeper than 1000/],
])('%s is one finding', async (_, html, finding) => {
  expect(await inFile(html)).toEqual(like(finding));
});

test.each([
  [
    'capitals, and no quotes',
    `<FORM ACTION=${RELAY}/f/quote/?from=ad METHOD=POST><INPUT NAME=Email[]></FORM>`,
  ],
  ["another service's reply address", plain('<input name="_replyto">')],
  ['an input that names its form', `${plain('', 'quote', ' id=q')}<input name=email form=q>`],
  ['a form across a table', `<table>${plain(`<tr><td>${EMAIL}</td></tr>`)}</table><input>`],
  ['a base', `<base href="${RELAY}/">${plain(EMAIL).replace(`${RELAY}/`, '')}`],
  [
    'buttons and hidden inputs without names',
    plain(`${EMAIL}<input type=submit><input type=hidden><button type=button>`),
  ],
  [
    'options as browsers send them',
    plain(
      `${EMAIL}<select name=plan><option disabled>Pick<optgroup><option> small\n<option>Caf&eacute;  &amp; more</select>`,
    ),
  ],
  [
    'a page in its own encoding',
    Buffer.from(
      `<meta charset=macintosh>${plain(`${EMAIL}<input type=radio name=plan value="Caf\x8e & more">`)}`,
      'latin1',
    ),
  ],
  ['text/plain, which the relay reads', plain(EMAIL, 'quote', ' enctype="text/plain"')],
  ['inputs that nobody fills in', plain(`${EMAIL}<input readonly><input hidden><input type=search>`)],
  [
    'honeypots that are empty',
    plain(`${EMAIL}<input name=_gotcha><input type=checkbox name=botcheck value=1>`),
  ],
  ['a widget', plain(WIDGET, 'guarded') + TURNSTILE],
  ['a widget that a script draws', plain('', 'guarded') + TURNSTILE.replace('.js', '.js?render=explicit')],
  [
    'other forms',
    `${plain(EMAIL)}<form><input></form><form action="mailto:a@example.com"><input></form><template>${plain('')}</template>`,
  ],
])('%s: no finding', async (_, html) => {
  expect(await inFile(html)).toEqual([]);
});

describe('the page that init writes', () => {
  async function init(...args) {
    const folder = tempFolder();
    await runCommand(['init', ...args], { cwd: folder });
    return folder;
  }
  const PAGE = 'public/contact.html';
  const FIRESTORE = ['--project-id', 'my-site', '--api-key', 'key'];

  test.each([[[]], [['--origin', 'https://example.com', '--url', RELAY]], [FIRESTORE]])(
    'after %j gets no finding, and needs no queue, server or secret',
    async (args) => {
      const folder = await init(...args);
      const before = readdirSync(folder);
      expect(await findingsOf(folder, PAGE)).toEqual([]);
      expect(readdirSync(folder)).toEqual(before);
    },
  );

  test('for a type with every kind of field and a captcha gets none', async () => {
    const folder = tempFolder();
    const contact = { ...SETTINGS.types.quote, captcha: true, proof: true, strict: true };
    contact.fields = {
      ...contact.fields,
      must: { kind: 'boolean', required: true },
      topics: { kind: 'choices', options: ['a', 'b'], required: true },
      ...Object.fromEntries(['text', 'url', 'tel', 'number', 'date'].map((kind) => [kind, { kind }])),
    };
    writeFileSync(join(folder, 'hookpost.yaml'), JSON.stringify({ ...SETTINGS, types: { contact } }));
    await runCommand(['init'], { cwd: folder });
    expect(await findingsOf(folder, PAGE)).toEqual([]);
  });

  test('for Firestore is told of another project, and of a script that is old or gone', async () => {
    const folder = await init(...FIRESTORE);
    const edit = (file, from, to) =>
      writeFileSync(join(folder, file), readFileSync(join(folder, file), 'utf8').replace(from, to));
    expect(await findingsOf(folder, PAGE, { FIREBASE_PROJECT_ID: 'other-site' })).toEqual(
      like(/^FAIL .*my-site.*other-site/),
    );

    mkdirSync(join(folder, 'public/en'));
    const page = readFileSync(join(folder, PAGE), 'utf8');
    writeFileSync(join(folder, 'public/en/index.html'), page.replace('"hookpost.js"', '"/hookpost.js?v=2"'));
    expect(await findingsOf(join(folder, 'public/en'), 'index.html')).toEqual([]);

    edit('public/hookpost.js', '(HOOKPOST_SETTINGS=>{', '(HOOKPOST_SETTINGS=>{0;');
    expect(await findingsOf(folder, PAGE)).toEqual(like(/^warn .*another version/));
    edit('hookpost.yaml', 'max: 200', 'max: 300');
    expect(await findingsOf(folder, PAGE)).toEqual(like(/^FAIL .*out of date.*hookpost deploy/));
    rmSync(join(folder, 'public/hookpost.js'));
    expect(await findingsOf(folder, PAGE)).toEqual(like(/^FAIL .*"hookpost.js", which is missing/));
  });
});

describe('a published page', () => {
  const HTML = { 'content-type': 'text/html' };

  async function startSite(world, answer) {
    const requests = [];
    const site = await startHttp((request) => {
      requests.push(`${request.method} ${request.url.pathname}`);
      return answer(request);
    });
    world.defer(() => site.close());
    return { ...site, requests };
  }

  test('is judged by where it ends up and by the script that the relay serves, and nothing is sent', async () => {
    const world = await setUp('sqlite');
    const { url } = await world.serve();
    const body = `<script src="/evil.js"></script><img src="/pixel">\n<form data-hookpost="contact" action="${url}/f/contact" method="post"></form>\n<script src="${url}/hookpost.js"></script>`;
    const site = await startSite(world, () => ({ body, headers: HTML }));
    const old = await startSite(world, () => ({ status: 301, headers: { location: `${site.origin}/new` } }));
    const findings = async (settings) => {
      await world.configure(settings);
      return findingsOf(world.folder, old.origin);
    };

    expect(await findings({ relay: { url, origins: [site.origin] } })).toEqual([]);
    expect(await findings({ relay: { url, origins: [old.origin] } })).toEqual(
      like(`^FAIL ${site.origin}/new:2 .*not allowed.*Add ${site.origin} to relay.origins`),
    );
    expect(await findings({ relay: { url }, types: { contact: { origins: [site.origin] } } })).toEqual(
      like(/new:3 .*out of date.*hookpost serve/),
    );
    expect(new Set(site.requests)).toEqual(new Set(['GET /new']));
    expect(await world.messages()).toEqual([]);
    expect((await world.json('status')).refused).toEqual([]);
  });

  test('whose site answers every address with a page has no script', async () => {
    const world = await setUp('sqlite');
    const body =
      '<form data-hookpost=contact method=post></form><script src=/hookpost.js data-project-id=a data-api-key=YOUR-KEY></script>';
    const site = await startSite(world, () => ({ body, headers: HTML }));
    expect(await findingsOf(world.folder, site.origin)).toEqual(
      like(/^FAIL .*YOUR-/, /^FAIL .*is not Hookpost's/),
    );
  });

  test('may have a password, which is not shown and goes to no other site', async () => {
    const world = await setUp('sqlite');
    const passwords = [];
    const other = await startSite(world, ({ headers }) => {
      passwords.push(headers.authorization);
      return { status: 404 };
    });
    const site = await startSite(world, ({ headers }) => {
      passwords.push(headers.authorization);
      return { status: 302, headers: { location: other.origin } };
    });
    const findings = await findingsOf(
      world.folder,
      `${site.origin.replace('//', '//me:s3cret@')}/?key=s3cret`,
    );
    expect(passwords).toEqual([`Basic ${btoa('me:s3cret')}`, undefined]);
    expect(findings).toEqual(like(`^FAIL ${site.origin}/ answers HTTP 404`));
  });

  test.each([
    ['goes round', () => ({ status: 302, headers: { location: '/again' } }), /redirects more than 5 times/],
    [
      'leads to a file',
      () => ({ status: 302, headers: { location: 'file:///etc/passwd' } }),
      /no web address/,
    ],
    [
      'is too large',
      () => ({ body: 'x'.repeat(6 * 1024 * 1024), headers: HTML }),
      /larger than the limit of 5 MB/,
    ],
    [
      'is an image',
      () => ({ body: 'x', headers: { 'content-type': 'image/png' } }),
      /no page, but image\/png/,
    ],
    ['breaks off', () => 'reset', /gives no answer/],
  ])('that %s gets one finding', async (_, answer, finding) => {
    const world = await setUp('sqlite');
    expect(await findingsOf(world.folder, (await startSite(world, answer)).origin)).toEqual(like(finding));
  });

  test('that never ends is given up', { tags: ['long'] }, async () => {
    const world = await setUp('sqlite');
    const site = await startSite(world, ({ outgoing }) => {
      outgoing.writeHead(200, HTML).write('<p>');
      return 'hang';
    });
    expect(await findingsOf(world.folder, site.origin)).toEqual(like(/gives no answer \(timeout\)/));
  });
});

test("a page's words cannot steer the terminal, and a file that is not there is a fault", async () => {
  const { folder, cli } = await setUp('sqlite');
  writeFileSync(join(folder, 'a.html'), '<form data-hookpost="\x1b[2Jx" method=post></form>');
  const { status, stdout } = await cli('doctor', '--page', 'a.html', '--page', 'b.html');
  expect(status).toBe(1);
  expect(stdout).toMatch(/a.html:1 sends the type \\u001b.*b.html is neither a file/s);
  expect(stdout).not.toContain('\x1b');
});
