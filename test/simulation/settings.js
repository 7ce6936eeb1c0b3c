// The versions of one site's settings that its workers may have.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadConfig } from '../../dist/index.js';
import { HOUR, MINUTE } from './time.js';

export const LIMITS = { alertAfter: 15 * MINUTE, grace: HOUR, giveUpAfter: 3 * HOUR };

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

/** With `billed`, the postman spares its operations as it does on Firestore. */
export async function loadVersions(folder, billed) {
  const versions = [];
  for (const routes of VERSIONS) {
    const names = new Set([...Object.values(routes).flat(), 'ops']);
    const destination = (name) => ({
      url: `http://127.0.0.1/services/T/B/${HOOK_OF[name]}`,
      ...OPTIONS[name],
    });
    const type = (to) => ({ to, fields: { message: { kind: 'text' } } });
    const { alertAfter, grace, giveUpAfter } = LIMITS;
    const settings = {
      destinations: Object.fromEntries([...names].map((name) => [name, destination(name)])),
      types: Object.fromEntries(Object.entries(routes).map(([name, to]) => [name, type(to)])),
      postman: {
        alertTo: 'ops',
        alertAfter: `${alertAfter}ms`,
        grace: `${grace}ms`,
        retry: { giveUpAfter: `${giveUpAfter}ms` },
      },
    };
    const file = join(folder, 'hookpost.yaml');
    writeFileSync(file, JSON.stringify(settings));
    const env = billed ? { FIREBASE_PROJECT_ID: 'demo-simulated' } : {};
    versions.push({ routes, config: await loadConfig({ file, env }) });
  }
  return versions;
}
