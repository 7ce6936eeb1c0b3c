// Files of real formats, made from their specifications, and a relay that takes them.
import { createCipheriv, createHash } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { crc32, deflateSync } from 'node:zlib';
import { readFile } from '../../src/queue/files.ts';
import { multipart, setUpRelay } from './relay.js';

export const KB = 1024;
export const MB = 1024 * KB;

/** Bytes that a seed repeats, and that do not compress. */
export function noise(size, seed = 1) {
  const key = createHash('sha256').update(String(seed)).digest();
  return createCipheriv('aes-256-ctr', key, Buffer.alloc(16)).update(Buffer.alloc(size));
}

/** Stands for bytes in an assertion, whose failure would otherwise print them all. */
export const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');

const big = (value) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
const little = (value, length = 4) => big(value).reverse().subarray(0, length);

/** With a fourth number in each colour, it has transparency. */
export function png(width = 64, height = 48, colourAt = (x, y) => [x * 4, y * 5, 200]) {
  const chunk = (name, data) => {
    const body = Buffer.concat([Buffer.from(name), data]);
    return Buffer.concat([big(data.length), body, big(crc32(body))]);
  };
  const rows = Array.from({ length: height }, (_, y) =>
    Buffer.from([0, ...Array.from({ length: width }, (_, x) => colourAt(x, y)).flat()]),
  );
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk(
      'IHDR',
      Buffer.concat([big(width), big(height), Buffer.from([8, colourAt(0, 0).length > 3 ? 6 : 2, 0, 0, 0])]),
    ),
    chunk('IDAT', deflateSync(Buffer.concat(rows))),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

/** It begins and ends as a PDF does. */
export function pdf(size = 2 * KB, seed = 1) {
  return Buffer.concat([Buffer.from('%PDF-1.7\n'), noise(size - 16, seed), Buffer.from('\n%%EOF\n')]);
}

export function zip(files) {
  const [entries, directory] = [[], []];
  let offset = 0;
  for (const [name, content] of Object.entries(files)) {
    const data = Buffer.from(content);
    const sizes = [crc32(data), data.length, data.length].map((value) => little(value));
    const common = Buffer.concat([little(20), Buffer.alloc(6), ...sizes, little(name.length)]);
    const entry = Buffer.concat([Buffer.from('PK\x03\x04'), common, Buffer.from(name), data]);
    directory.push(
      Buffer.from('PK\x01\x02\x14\0'),
      common,
      Buffer.alloc(10),
      little(offset),
      Buffer.from(name),
    );
    entries.push(entry);
    offset += entry.length;
  }
  const listed = Buffer.concat(directory);
  const count = little(entries.length, 2);
  const end = [
    Buffer.from('PK\x05\x06\0\0\0\0'),
    count,
    count,
    little(listed.length),
    little(offset),
    Buffer.alloc(2),
  ];
  return Buffer.concat([...entries, listed, ...end]);
}

/** With its list of types behind its picture, as LibreOffice writes it. */
export function docx(pictureSize = 100) {
  const main = 'application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml';
  return zip({
    'word/media/image1.png': noise(pictureSize),
    'word/document.xml': '<w:document/>',
    '[Content_Types].xml': `<Types><Override PartName="/word/document.xml" ContentType="${main}"/></Types>`,
  });
}

export const PUBLIC_URL = 'https://forms.site.example';

export const APPLY = {
  title: 'New application',
  fields: {
    name: { kind: 'text' },
    cv: { kind: 'file', label: 'CV', accept: ['pdf', 'docx'], maxSize: '3MB' },
    more: { kind: 'file', maxCount: 3 },
    message: { kind: 'text' },
  },
};

/** Settings with the type `apply`, which takes files. */
export function withFiles(settings = {}) {
  return { types: { apply: APPLY }, ...settings, relay: { url: PUBLIC_URL, ...settings.relay } };
}

/** An entry of `multipart` that is a file. */
export const attach = (input, name, bytes) => [input, new Blob([bytes]), name];

export async function setUpFiles(kind, settings) {
  const world = await setUpRelay(kind, (slack) =>
    withFiles(typeof settings === 'function' ? settings(slack) : settings),
  );
  return Object.assign(world, {
    upload: (entries, headers) => world.post('apply', multipart(entries), headers),
    uploaded: (entries, headers) => world.stored('apply', multipart(entries), headers),
    /** Follows a link as the proxy at the public address would. */
    async follow(link, options) {
      const reply = await fetch(link.replace(PUBLIC_URL, world.url), options);
      return { status: reply.status, headers: reply.headers, bytes: Buffer.from(await reply.arrayBuffer()) };
    },
  });
}

export const linksIn = (text) => [...new Set(text.match(/https?:\/\/[\w.:/-]+\/files\/[\da-f-]+/g))];

/** The digest of each of a message's files, as the queue gives it. */
export async function digestsOf({ store }, { files = [] }) {
  const digests = [];
  for (const file of files) {
    const chunks = [];
    for await (const chunk of readFile(store.files, file)) chunks.push(chunk);
    digests.push(digest(Buffer.concat(chunks)));
  }
  return digests;
}

/** A multipart body with the boundary `b`. A part is `[input, value]`, or `[input, bytes, fileName]`. */
export function rawBody(parts, encode = (text) => Buffer.from(text)) {
  const bytes = parts.flatMap(([input, value, name]) => [
    encode(
      `--b\r\nContent-Disposition: form-data; name="${input}"${name === undefined ? '' : `; filename="${name}"`}\r\n\r\n`,
    ),
    typeof value === 'string' ? encode(value) : value,
    Buffer.from('\r\n'),
  ]);
  return Buffer.concat([...bytes, Buffer.from('--b--\r\n')]);
}

export const RAW = { 'content-type': 'multipart/form-data; boundary=b' };

/** A socket on which the head of an upload has been sent. `answer` is all that comes back. */
export async function beginUpload(url, length, accept = 'application/json') {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  await once(socket, 'connect');
  const head = ['POST /f/apply HTTP/1.1', 'Host: 127.0.0.1', `Accept: ${accept}`, 'Connection: close'];
  socket.write(
    [...head, `Content-Type: ${RAW['content-type']}`, `Content-Length: ${length}`, '', ''].join('\r\n'),
  );
  let text = '';
  socket.setEncoding('utf8').on('data', (more) => {
    text += more;
  });
  return Object.assign(socket, { answer: new Promise((resolve) => socket.on('close', () => resolve(text))) });
}
