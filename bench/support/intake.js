// How many requests a second a server on SQLite stores.
import { connect } from 'node:net';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { TEXT, withProject } from './project.js';

export function requestTo(path, body, headers = 'Content-Type: application/json') {
  return `POST ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: ${body.length}\r\n${headers}\r\n\r\n${body}`;
}

export const FIELDS = { name: 'Ada', email: 'ada@example.com', message: TEXT };
const FORM = requestTo('/f/contact', JSON.stringify(FIELDS));

/** Counts the replies that say that a message is stored. Bare sockets leave the processor to the server. */
async function flood(port, seconds, { nextRequest = () => FORM, status = 202 }) {
  const end = Date.now() + seconds * 1000;
  let accepted = 0;
  const one = () =>
    new Promise((resolve, reject) => {
      const socket = connect(port, '127.0.0.1', () => socket.write(nextRequest()));
      socket.on('error', reject).on('close', resolve).setEncoding('latin1');
      socket.on('data', (reply) => {
        if (!reply.startsWith(`HTTP/1.1 ${status}`)) return socket.destroy(new Error(reply));
        accepted++;
        return Date.now() < end ? socket.write(nextRequest()) : socket.end();
      });
    });
  await Promise.all(Array.from({ length: 50 }, one));
  return accepted;
}

// The limit is as high as it goes, so that it is checked and never met.
export const rateOf = (file, start, { settings, ...requests } = {}) =>
  withProject('sqlite', { ...settings, relay: { perIpPerMinute: 1_000_000 } }, async (project) => {
    const server = start(project);
    const port = Number(await server.says(/(?<=127\.0\.0\.1:)\d+/));
    const [warmUp, accepted] = [await flood(port, 2, requests), await flood(port, 5, requests)];
    await server.stop('SIGKILL');
    const db = new DatabaseSync(join(project.folder, file));
    const { stored } = db.prepare('SELECT count(*) AS stored FROM messages').get();
    db.close();
    if (stored !== warmUp + accepted) throw new Error(`${stored} stored, ${warmUp + accepted} accepted`);
    return accepted / 5;
  });
