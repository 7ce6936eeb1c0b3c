// The recipes for nginx and Caddy, with the real programs, and only their names, ports and certificates changed.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Agent, getGlobalDispatcher, setGlobalDispatcher } from 'undici';
import { expect, test } from 'vitest';
import { freePort } from '../../src/cli/dev/child.ts';
import { onPath } from '../../src/cli/dev/emulators.ts';
import { certificateFor } from '../support/certificate.js';
import { digest, MB, pdf } from '../support/files.js';
import { signIn } from '../support/inbox.js';
import { launch, ROOT } from '../support/process.js';
import { multipart } from '../support/relay.js';
import { eventually, setUp, tempFolder } from '../support/world.js';

const example = (path) => readFileSync(`${ROOT}examples/${path}`, 'utf8');

/** Each gives its command. */
const PROXIES = {
  nginx({ folder, port, upstream, cert, key }) {
    const site = example('nginx/hookpost.conf')
      .replace('listen 443', `listen 127.0.0.1:${port}`)
      .replace(/\S+fullchain.pem/, cert)
      .replace(/\S+privkey.pem/, key)
      .replace('//127.0.0.1:3000', `//${upstream}`);
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (use) => `${use}_temp_path ${use};`,
    );
    const main = `daemon off; master_process off; pid pid; events {} http { ${temporary.join(' ')}\n${site} }`;
    writeFileSync(join(folder, 'nginx.conf'), main);
    return ['nginx', '-p', folder, '-c', 'nginx.conf', '-e', 'stderr'];
  },
  caddy({ folder, port, upstream, cert, key }) {
    const site = example('caddy/Caddyfile')
      .replace('forms.example.com {', `https://127.0.0.1:${port} {\nbind 127.0.0.1\ntls ${cert} ${key}`)
      .replace('127.0.0.1:3000', upstream);
    writeFileSync(join(folder, 'Caddyfile'), `{\nadmin off\nauto_https off\n}\n${site}`);
    return ['caddy', 'run'];
  },
};

async function behind(program) {
  const port = await freePort();
  const url = `https://127.0.0.1:${port}`;
  const world = await setUp('sqlite', {
    types: { apply: { fields: { name: { kind: 'text' }, cv: { kind: 'file', maxSize: '4MB' } } } },
    relay: { url, origins: ['https://example.com'], trustProxy: 1, perIpPerMinute: 5 },
  });
  const upstream = new URL((await world.serve()).url).host;
  const folder = tempFolder();
  const { file: cert, ...certificate } = certificateFor('IP:127.0.0.1');
  const key = join(folder, 'key.pem');
  writeFileSync(key, certificate.key);
  const proxy = launch(PROXIES[program]({ folder, port, upstream, cert, key }), {
    cwd: folder,
    env: { HOME: folder },
  });
  world.defer(() => proxy.stop());

  const usual = getGlobalDispatcher();
  setGlobalDispatcher(new Agent({ connect: { ca: certificate.cert } }));
  world.defer(() => setGlobalDispatcher(usual));
  await eventually(async () => expect((await fetch(`${url}/healthz`)).status, proxy.stderr).toBe(200));
  return Object.assign(world, { url, trusting: { NODE_EXTRA_CA_CERTS: cert } });
}

for (const program of Object.keys(PROXIES)) {
  const lacksIt = !onPath(program) && !process.env.HOOKPOST_TEST_ALL;

  test.skipIf(lacksIt)(
    `behind ${program}, uploads, the inbox and the rate limit work`,
    { tags: ['long'] },
    async () => {
      const world = await behind(program);
      const { url } = world;
      const send = (entries, headers) =>
        fetch(`${url}/f/apply`, {
          method: 'POST',
          body: multipart(entries),
          headers: { origin: 'https://example.com', ...headers },
          redirect: 'manual',
        });
      const doctor = await world.run(['doctor', '--as-visitor'], { env: world.trusting });
      expect(doctor.status, doctor.stdout).toBe(0);

      const cv = pdf(3 * MB);
      const sent = await send([
        ['name', 'Ada'],
        ['cv', new Blob([cv]), 'cv.pdf'],
      ]);
      expect(sent.headers.get('location')).toBe(`${url}/thanks`);
      const link = await eventually(
        () => /https:[^"|>]+\/files\/[^"|>]+/.exec(JSON.stringify(world.slack.posts.at(-1).body))[0],
      );
      expect(digest(Buffer.from(await (await fetch(link)).arrayBuffer()))).toBe(digest(cv));

      const tooLarge = await send([
        ['name', 'Grace'],
        ['cv', new Blob([pdf(6 * MB)]), 'cv.pdf'],
      ]);
      expect(await tooLarge.text()).toMatch(/Grace<.*larger than 4 MB/s);

      const owner = await signIn((await world.cli('inbox', '--url', url)).stdout.trim());
      expect(owner.cookies[0]).toContain('Secure');
      const [id] = await owner.ids();
      const marked = await owner.post(
        '/messages',
        [
          ['action', 'handled'],
          ['id', id],
        ],
        { origin: url },
      );
      expect(marked.status).toBe(303);
      expect((await world.get(id)).hookpost.mark.as).toBe('handled');

      const statuses = [];
      for (const forged of [1, 2, 3, 4, 5, 6])
        statuses.push(
          (await send([['name', `Bot ${forged}`]], { 'x-forwarded-for': `192.0.2.${forged}` })).status,
        );
      expect(statuses).toContain(429);
    },
  );
}
