import { createHmac, randomUUID } from 'node:crypto';
import { FIELDS, rateOf, requestTo } from '../support/intake.js';

export const title = 'Signed events of 8 KB beside forms, on SQLite, 50 connections, requests a second';

const secret = 'a secret for the benchmark';
const fields = {
  repo: { kind: 'text', from: 'repository.full_name' },
  branch: { kind: 'text', from: 'ref' },
  message: { kind: 'text', from: 'commits.0.message' },
};
const settings = { types: { push: { source: { verify: 'github', secret }, fields } } };

const commit = (number) => ({
  id: String(number).padStart(40, 'c0ffee'),
  message: `Mend the "${number}" form`,
  timestamp: '2027-01-31T09:30:00Z',
  url: `https://git.example/studio/site/commit/${number}`,
  author: { name: 'Ada', email: 'ada@example.com', id: 1_000_000 + number },
  modified: ['public/contact.html', 'hookpost.yaml'],
  distinct: true,
});
const push = { ref: 'refs/heads/main', repository: { full_name: 'studio/site' }, commits: [] };
while (JSON.stringify(push).length < 8192) push.commits.push(commit(push.commits.length));

const body = JSON.stringify(push);
const signature = createHmac('sha256', secret).update(body).digest('hex');
const signed = `Content-Type: application/json\r\nX-GitHub-Event: push\r\nX-Hub-Signature-256: sha256=${signature}`;

const KINDS = {
  events: {
    settings,
    nextRequest: () => requestTo('/in/push', body, `${signed}\r\nX-GitHub-Delivery: ${randomUUID()}`),
  },
  // Each is another, or it would count as a second click on Send.
  'plain forms': {
    status: 303,
    nextRequest: () =>
      requestTo(
        '/f/contact',
        String(new URLSearchParams({ ...FIELDS, name: randomUUID() })),
        'Content-Type: application/x-www-form-urlencoded',
      ),
  },
  'forms as JSON': {},
};

export async function round() {
  const rates = {};
  for (const flags of [[], ['--no-postman']])
    for (const [name, kind] of Object.entries(KINDS))
      rates[[name, ...flags].join(', ')] = await rateOf(
        'queue.db',
        ({ hookpost }) => hookpost('serve', ...flags),
        kind,
      );
  return rates;
}

export const targets = ['', ', --no-postman'].flatMap((flag) => [
  { of: `events${flag}`, over: `plain forms${flag}`, least: 0.5 },
  { of: `events${flag}`, over: `forms as JSON${flag}` },
]);
