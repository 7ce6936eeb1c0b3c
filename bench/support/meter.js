// A gRPC proxy in front of the Firestore emulator that counts what passes as Firestore bills it.
import { once } from 'node:events';
import { connect, createServer } from 'node:http2';
import { createRequire } from 'node:module';
import protobuf from 'protobufjs';

const fromAdmin = createRequire(import.meta.resolve('firebase-admin/firestore'));
const protos = protobuf.Root.fromJSON(fromAdmin('@google-cloud/firestore/build/protos/v1.json'));

/** For each method, what its requests and replies add to the bill. A failed write is counted too. */
const TARIFFS = {
  Commit: (bill) => ({ request: ({ writes }) => bill('writes', writes.length) }),
  BatchGetDocuments: (bill) => ({ request: ({ documents }) => bill('reads', documents.length) }),
  RunQuery(bill) {
    let found = 0;
    return {
      request: () => bill('reads', 1),
      reply: ({ document }) => document && found++ && bill('reads', 1),
    };
  },
  RunAggregationQuery: (bill) => ({
    reply({ result }) {
      for (const { integerValue } of Object.values(result?.aggregateFields ?? {}))
        bill('reads', Math.max(Math.ceil(Number(integerValue) / 1000), 1));
    },
  }),
  // The emulator may send a whole result again, so a listener is billed by how its result changed.
  Listen(bill) {
    let [before, now] = [new Map(), new Map()];
    return {
      request: ({ addTarget }) => addTarget && bill('reads', 1),
      reply({ documentChange: change, documentDelete, documentRemove, targetChange }) {
        if (change?.targetIds.length)
          now.set(change.document.name, JSON.stringify(change.document.updateTime));
        else now.delete(change?.document.name ?? (documentDelete ?? documentRemove)?.document);
        if (targetChange?.targetChangeType === 4) now.clear();
        if (targetChange?.targetChangeType !== 0 || targetChange.targetIds.length) return;
        const names = [...new Set([...before.keys(), ...now.keys()])];
        bill('reads', names.filter((name) => before.get(name) !== now.get(name)).length);
        [before, now] = [now, new Map(now)];
      },
    };
  },
  BeginTransaction: () => ({}),
  Rollback: () => ({}),
};

function eachMessage(stream, typeName, handle) {
  if (!handle) return;
  const type = protos.lookupType(`google.firestore.v1.${typeName}`);
  let bytes = Buffer.alloc(0);
  stream.on('data', (chunk) => {
    bytes = Buffer.concat([bytes, chunk]);
    while (bytes.length >= 5 && bytes.length >= 5 + bytes.readUInt32BE(1)) {
      const end = 5 + bytes.readUInt32BE(1);
      handle(type.decode(bytes.subarray(5, end)));
      bytes = bytes.subarray(end);
    }
  });
}

export async function startMeter(emulator) {
  const total = { reads: 0, writes: 0 };
  const upstream = connect(`http://${emulator}`);
  const sessions = [upstream];
  const server = createServer().on('session', (session) => sessions.push(session));
  server.on('stream', (stream, headers) => {
    const method = headers[':path'].split('/').at(-1);
    // An unknown method throws here, so that nothing passes uncounted.
    const tariff = TARIFFS[method]((kind, count) => {
      total[kind] += count;
    });
    const call = upstream.request({ ...headers, 'grpc-accept-encoding': 'identity' });
    let trailers = {};
    call.on('trailers', (given) => {
      trailers = given;
    });
    call.on('response', (given) => {
      if (stream.destroyed) return;
      stream.respond(given, { waitForTrailers: true });
      stream.on('wantTrailers', () =>
        stream.sendTrailers('grpc-status' in given ? { 'grpc-status': given['grpc-status'] } : trailers),
      );
      call.pipe(stream);
      eachMessage(call, `${method}Response`, tariff.reply);
    });
    stream.pipe(call);
    eachMessage(stream, `${method}Request`, tariff.request);
    stream.on('error', () => {}).on('close', () => call.close());
    call.on('error', () => stream.close());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    address: `127.0.0.1:${server.address().port}`,
    /** What was billed since the last call. */
    take() {
      const taken = { ...total };
      Object.assign(total, { reads: 0, writes: 0 });
      return taken;
    },
    close() {
      for (const session of sessions) session.destroy();
      server.close();
    },
  };
}
