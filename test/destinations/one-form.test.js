// One form, to a mailbox, an API and a sheet.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createClient } from '../../src/relay/browser/index.ts';
import { scriptSettings } from '../../src/relay/browser-script.ts';
import { startHttp } from '../support/http.js';
import { startMail } from '../support/mail.js';
import { emulators, eventually, onBothQueues, setUp } from '../support/world.js';
import { SERVICES } from './stand-ins/index.js';
import { keyFile } from './stand-ins/sheets.js';

const NAMES = ['Ada', 'Bob', 'Cy'];

async function startCrm() {
  const crm = { leads: [], reply: undefined };
  const server = await startHttp(({ headers, raw }) => {
    if (crm.reply) return crm.reply;
    if (headers.authorization !== 'Bearer abc') return { status: 401 };
    crm.leads.push(JSON.parse(raw).data.attributes);
    return { status: 201 };
  });
  onTestFinished(server.close);
  return Object.assign(crm, { url: server.origin });
}

onBothQueues('one form', (queue) => {
  test('mails, makes a lead and adds a row, each once although every service is down for a while', async () => {
    const [mail, sheet, crm] = [
      await SERVICES.resend.start(),
      await SERVICES.sheets.start(),
      await startCrm(),
    ];
    const body = { data: { attributes: { name: '{{name}}', seats: '{{seats}}' } } };
    const fields = { name: { kind: 'text' }, seats: { kind: 'number' }, complaint: { kind: 'text' } };
    const settings = {
      destinations: {
        mail: { ...mail.settings, rate: 0 },
        crm: {
          kind: 'webhook',
          url: crm.url,
          headers: { Authorization: 'Bearer ${CRM_TOKEN}' },
          body,
          rate: 0,
        },
        sheet: { ...sheet.settings, key: undefined, tab: 'Leads', rate: 0 },
      },
      types: { appointment: { subject: 'Appointment: {{name}}', to: ['mail', 'crm', 'sheet'], fields } },
      relay: { throttle: 0 },
    };
    const world = await setUp(queue, settings, { CRM_TOKEN: 'abc', FIREBASE_SERVICE_ACCOUNT: keyFile() });
    for (const service of [mail, sheet, crm]) service.reply = { status: 503 };
    const { url } = await world.serve();

    if (queue === 'firestore') await world.loadRules();
    const way =
      queue === 'firestore'
        ? { projectId: world.env.FIREBASE_PROJECT_ID, apiKey: 'k', emulators }
        : { endpoint: url };
    const browser = createClient({ ...scriptSettings(world.config), ...way });
    for (const name of NAMES)
      await browser.send('appointment', { name, seats: 2, complaint: 'Toothache', _subject: 'Toothache' });
    await eventually(async () => {
      const { destinations } = await world.json('status');
      expect(destinations.map(({ state }) => state)).toEqual(['failing', 'failing', 'failing']);
    });

    // Two of them come back with a reply that is lost.
    for (const service of [mail, sheet]) {
      let lost = 0;
      service.loses = () => service.shown.length === 1 && ++lost === 1;
    }
    for (const service of [mail, sheet, crm]) service.reply = undefined;
    await world.counted({ delivered: 3 });

    const [header, ...rows] = sheet.state.tabs[1].rows;
    expect(mail.shown.map((shown) => shown.mail.subject).sort()).toEqual(
      NAMES.map((name) => `Appointment: ${name}`),
    );
    expect(crm.leads.toSorted((a, b) => a.name.localeCompare(b.name))).toEqual(
      NAMES.map((name) => ({ name, seats: 2 })),
    );
    expect(rows.map((row) => row[header.indexOf('name')]).sort()).toEqual(NAMES);
  });
});

test('a run loads only what its settings use', async () => {
  const world = await setUp('sqlite');

  async function loadedFor(out) {
    await world.configure({ destinations: { out: { ...out, rate: 0 } } });
    const id = await world.send('Hello');
    const folder = join(world.folder, `coverage-${id}`);
    await world.start(['postman', '--once'], { env: { NODE_V8_COVERAGE: folder } }).done;
    expect(await world.state(id)).toBe('delivered');
    const { result: scripts } = JSON.parse(readFileSync(join(folder, readdirSync(folder)[0]), 'utf8'));
    // In the bundle, a module is a function with the name of its file.
    const called = scripts.flatMap(({ functions }) => functions.filter(({ ranges }) => ranges[0].count));
    const loaded = [...scripts.map(({ url }) => url), ...called.map(({ functionName }) => functionName)];
    const parts =
      /(?<=\/)(nodemailer|google-auth-library)(?=\/)|(?<=\/)(resend|postmark|brevo|mailgun|append|(?<!slack\/|discord\/)protocol)(?=\.ts)/g;
    return [...new Set(loaded.join('\n').match(parts))].sort();
  }
  expect(await loadedFor({ url: world.slack.url('out') })).toEqual([]);
  expect(await loadedFor((await startMail()).settings({ to: 'a@site.example' }))).toEqual([
    'nodemailer',
    'protocol',
  ]);
  expect(await loadedFor((await SERVICES.brevo.start()).settings)).toEqual(['brevo', 'protocol']);
  expect(await loadedFor((await SERVICES.sheets.start()).settings)).toEqual([
    'append',
    'google-auth-library',
  ]);
});
