import { randomBytes } from 'node:crypto';
import { request } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BIN, launch } from '../../test/support/process.js';
import { until, withProject } from '../support/project.js';

export const title = 'Twenty uploads of 10 MB at once to `serve`, and their export and import';

const COUNT = 20;
const SETTINGS = {
  types: { contact: { fields: { message: { kind: 'text' }, file: { kind: 'file' } } } },
  relay: { url: 'http://127.0.0.1:1', perIpPerMinute: 0 },
};
const BODY = Buffer.concat([
  Buffer.from('--b\r\nContent-Disposition: form-data; name="file"; filename="a.bin"\r\n\r\n'),
  randomBytes(10 * 2 ** 20),
  Buffer.from('\r\n--b--\r\n'),
]);

const REPORT_MEMORY = `data:text/javascript,
  process.on("SIGUSR2", () => console.error("now", process.memoryUsage.rss() / 1024));
  process.on("exit", () => console.error("peak", process.resourceUsage().maxRSS));`;
const megabytes = async (running, when) => (await running.says(new RegExp(`(?<=^${when} )\\d+`, 'm'))) / 1024;

/** Gives the time that it took. */
function post(url, type, body) {
  const startedAt = performance.now();
  return new Promise((resolve, reject) => {
    const headers = { 'content-type': type, accept: 'application/json' };
    const sending = request(`${url}/f/contact`, { method: 'POST', headers }, (reply) => {
      reply.resume();
      if (reply.statusCode === 202) resolve(performance.now() - startedAt);
      else reject(new Error(`A post got ${reply.statusCode}`));
    });
    sending.on('error', reject).end(body);
  });
}

async function upload({ node, queue }) {
  const serving = node(['--import', REPORT_MEMORY, BIN, 'serve']);
  const url = await serving.says(/http:\/\/127[\d.:]+/);
  const postText = () => post(url, 'application/json', '{"message":"Hi"}');
  await postText();
  await until(async () => (await queue.store.count()).delivered === 1, 'the first delivery');
  serving.child.kill('SIGUSR2');
  const before = await megabytes(serving, 'now');

  const uploads = Array.from({ length: COUNT }, () => post(url, 'multipart/form-data; boundary=b', BODY));
  let times;
  const uploading = Promise.all(uploads).then((all) => {
    times = all;
  });
  const others = [];
  while (!times) others.push((await Promise.all([postText(), Promise.race([uploading, sleep(100)])]))[0]);
  await serving.stop();
  return {
    'added MB': (await megabytes(serving, 'peak')) - before,
    'all stored, s': Math.max(...times) / 1000,
    'slowest other post, ms': Math.max(...others),
  };
}

/** The peak of a command line, less that of `status`, which loads the same queue. */
async function addedBy({ folder, env }, command) {
  const peakOf = async (line) => {
    const args = ['sh', '-c', `"$0" --import "$1" "$2" ${line}`, process.execPath, REPORT_MEMORY, BIN];
    const running = launch(args, { cwd: folder, env });
    if ((await running.done).status) throw new Error(running.stderr);
    return megabytes(running, 'peak');
  };
  return (await peakOf(command)) - (await peakOf('status'));
}

const measure = (kind, name) =>
  withProject(kind, SETTINGS, async (project) => {
    const file = join(project.folder, 'export.jsonl');
    const figures = {
      ...(await upload(project)),
      'export adds MB': await addedBy(project, `export > "${file}"`),
      'import adds MB': await withProject(kind, SETTINGS, (empty) => addedBy(empty, `import "${file}"`)),
    };
    return Object.fromEntries(Object.entries(figures).map(([key, value]) => [`${name}, ${key}`, value]));
  });

export const round = async () => ({
  ...(await measure('sqlite', 'SQLite')),
  ...(await measure('firestore', 'Firestore')),
});

export const targets = [
  { of: 'SQLite, added MB', most: 100 },
  { of: 'Firestore, added MB', most: 100 },
];
