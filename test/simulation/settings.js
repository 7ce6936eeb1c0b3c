// The versions of one site's settings that its workers may have.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadConfig } from '../../dist/index.js';
import { HOUR, MINUTE } from './time.js';

export const LIMITS = { alertAfter: 15 * MINUTE, grace: HOUR, giveUpAfter: 3 * HOUR };

/** By type and state. All else is kept for ever. */
export const KEEP = { bug: { delivered: 2 * HOUR, failed: 6 * HOUR }, poll: { delivered: 3 * HOUR } };

export const VISITOR = 'visitor@elsewhere.example';

/** Where each destination leads. `helpdesk` is `support` under a new name. */
export const HOOK_OF = {
  support: 'desk',
  helpdesk: 'desk',
  dev: 'dev',
  crm: 'crm',
  mail: 'mail',
  ops: 'ops',
};

const OPTIONS = {
  dev: { rate: 0, digest: false },
  crm: { kind: 'webhook', rate: 0 },
  mail: {
    kind: 'email',
    url: 'smtp://127.0.0.1',
    from: 'forms@site.example',
    to: ['copy@site.example', 'mail@site.example'],
  },
  ops: { kind: 'webhook', rate: 0 },
};

const VERSIONS = [
  { contact: ['support'], bug: ['support', 'dev'] },
  { contact: ['support', 'crm'], bug: ['support', 'dev', 'mail'] },
  { contact: ['helpdesk'], bug: ['helpdesk', 'dev', 'mail'] },
  { contact: ['support'], bug: ['dev'], poll: ['dev', 'mail'] },
];

const spelt = (times) => Object.fromEntries(Object.entries(times).map(([name, ms]) => [name, `${ms}ms`]));

function settingsWith(routes) {
  const names = new Set([...Object.values(routes).flat(), 'ops', 'mail']);
  const destination = (name) => ({ url: `http://127.0.0.1/services/T/B/${HOOK_OF[name]}`, ...OPTIONS[name] });
  const type = (name, to) => ({
    to,
    fields: { email: { kind: 'email' }, message: { kind: 'text' } },
    keep: KEEP[name] && spelt(KEEP[name]),
    quietAfter: name === 'bug' ? '1h' : undefined,
  });
  const { giveUpAfter, ...postman } = spelt(LIMITS);
  return {
    destinations: Object.fromEntries([...names].map((name) => [name, destination(name)])),
    types: Object.fromEntries(Object.entries(routes).map(([name, to]) => [name, type(name, to)])),
    postman: { alertTo: 'ops', ...postman, retry: { giveUpAfter } },
    inbox: { mailVia: 'mail', remindAfter: '1h' },
  };
}

/** With `billed`, the postman spares its operations as it does on Firestore. */
export async function loadVersions(folder, billed) {
  const env = billed ? { FIREBASE_PROJECT_ID: 'demo-simulated' } : {};
  const versions = [];
  for (const [index, routes] of VERSIONS.entries()) {
    const file = join(folder, `version-${index}.yaml`);
    writeFileSync(file, JSON.stringify(settingsWith(routes)));
    versions.push({ routes, config: await loadConfig({ file, env }) });
  }
  return versions;
}
