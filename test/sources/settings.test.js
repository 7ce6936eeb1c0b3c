import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { sourceOf } from '../support/senders.js';
import { listening, setUp } from '../support/world.js';

const github = { verify: 'github', secret: 's3cret' };

test.each([
  [{ source: { secret: 's3cret' } }, /source\.verify must be one of: github, stripe/],
  [{ source: { verify: 'github' } }, /source\.secret is needed/],
  [{ source: { ...github, secret: [] } }, /source\.secret is needed/],
  [{ source: { ...github, secret: ['s3cret', ' '] } }, /source\.secret\.1 must not be empty/],
  [{ source: { ...github, secret: '$SECRET' } }, /source\.secret needs braces/],
  [{ source: { ...github, events: [] } }, /source\.events must list at least one kind/],
  [{ source: { ...github, events: ['*.paid'] } }, /events\.0 must be a kind of event, which may end in \*/],
  [{ source: { ...github, evnts: ['push'] } }, /nearest valid key is "events"/],
  [{ source: { ...github, header: 'X-Sig' } }, /header works only with verify: hmac or token/],
  [{ source: { ...github, verify: 'hmac' } }, /header is needed with verify: hmac/],
  [{ source: { ...github, verify: 'token', header: 'X: s3cret' } }, /header must be a header's name/],
  [{ source: { ...github, verify: 'token', header: 'X', encoding: 'hex' } }, /encoding works only with/],
  [{ source: { verify: 'standard', secret: 'whsec_s3cret!' } }, /secret must be whsec_ and a base64 key/],
  [{ source: github, senders: 'anyone' }, /senders must be server/],
  [{ source: github, raw: true }, /raw cannot be used with a source/],
  [{ source: github, captcha: true }, /captcha has no use/],
  [{ source: github, fields: { cv: { kind: 'file' } } }, /fields\.cv cannot be a file/],
  [{ source: github, fields: { a: { kind: 'text', from: '$.a' } } }, /from must be a path/],
  [{ source: github, fields: { a: { kind: 'text', from: '{{a}}' } } }, /from must be a path/],
  [{ source: github, fields: { a: { kind: 'text', from: 'a..b' } } }, /from must be a path/],
  [{ source: github, subject: '{{_event}}' }, /declare a field with from: _event/i],
  [
    { source: github, routes: [{ when: { _event: 'push' }, to: 'slack' }] },
    /declare a field with from: _event/i,
  ],
  [{ fields: { a: { kind: 'text', from: 'b' } } }, /from works only in a type with a source/],
])('the type %j is refused', (shop, message) => {
  const parse = () => parseConfig(JSON.stringify({ types: { shop } }), {}, 'hookpost.yaml');
  expect(parse).toThrow(message);
  expect(parse).not.toThrow(/s3cret/);
});

test('only a server needs the secrets and the keys, and it names the one that is not set', async () => {
  const world = await setUp('sqlite', {
    types: { shop: { source: sourceOf('github', { secret: ['${NEW_SECRET}', '${OLD_SECRET}'] }) } },
    inbox: { members: { crm: { key: '${CRM_KEY}' } } },
  });
  for (const command of [['postman', '--once'], ['generate'], ['status']])
    expect(await world.cli(...command), command[0]).toMatchObject({ status: 0 });
  const findings = (await world.json('doctor')).map(({ finding }) => finding);
  expect(findings).toEqual(
    expect.arrayContaining(['OLD_SECRET is not set here.', 'CRM_KEY is not set here.']),
  );

  const serve = (env) => world.start(['serve'], { env }).done;
  expect(await serve({ NEW_SECRET: 'new' })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('types.shop.source.secret needs OLD_SECRET, which is not set'),
  });
  expect((await serve({ NEW_SECRET: 'new', OLD_SECRET: 'old' })).stderr).toContain(
    'inbox.members.crm.key needs CRM_KEY',
  );

  const dev = await listening(world.start(['dev']));
  expect(await fetch(dev.url)).toMatchObject({ status: 200 });
  expect(await fetch(`${dev.url}/in/shop`, { method: 'POST', body: '{}' })).toMatchObject({ status: 401 });
  expect(dev.stderr).toContain('NEW_SECRET and OLD_SECRET is not set');
});
