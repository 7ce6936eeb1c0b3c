// A gRPC proxy in front of the Firestore emulator. It counts what passes as Firestore bills it, and can answer
// with any status in the emulator's place.
import { once } from 'node:events';
import { connect, createServer } from 'node:http2';
import { createRequire } from 'node:module';
import protobuf from 'protobufjs';

const fromAdmin = createRequire(import.meta.resolve('firebase-admin/firestore'));
const protos = protobuf.Root.fromJSON(fromAdmin('@google-cloud/firestore/build/protos/v1.json'));

/** gRPC's status codes, from 1. */
export const STATUS = Object.fromEntries(
  `CANCELLED UNKNOWN INVALID_ARGUMENT DEADLINE_EXCEEDED NOT_FOUND ALREADY_EXISTS PERMISSION_DENIED
   RESOURCE_EXHAUSTED FAILED_PRECONDITION ABORTED OUT_OF_RANGE UNIMPLEMENTED INTERNAL UNAVAILABLE DATA_LOSS
   UNAUTHENTICATED`
    .split(/\s+/)
    .map((name, index) => [name, index + 1]),
);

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
  // A sum does not show how many entries it read, which in these tests is under 1,000.
  RunAggregationQuery(bill) {
    let isSum = false;
    return {
      request({ structuredAggregationQuery: { aggregations } }) {
        isSum = aggregations.some(({ sum }) => sum);
      },
      reply({ result }) {
        for (const { integerValue } of Object.values(result?.aggregateFields ?? {}))
          bill('reads', isSum ? 1 : Math.max(Math.ceil(Number(integerValue) / 1000), 1));
      },
    };
  },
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

const typeOf = (name) => protos.lookupType(`google.firestore.v1.${name}`);

/** Calls `garbled`, and reads no further, if a message cannot be decoded. */
function eachMessage(stream, typeName, handle, garbled) {
  if (!handle) return;
  const type = typeOf(typeName);
  let bytes = Buffer.alloc(0);
  stream.on('data', function collect(chunk) {
    bytes = Buffer.concat([bytes, chunk]);
    while (bytes.length >= 5 && bytes.length >= 5 + bytes.readUInt32BE(1)) {
      const end = 5 + bytes.readUInt32BE(1);
      let message;
      try {
        message = type.decode(bytes.subarray(5, end));
      } catch {
        stream.off('data', collect);
        return garbled();
      }
      handle(message);
      bytes = bytes.subarray(end);
    }
  });
}

const statusOf = ({ code, message = '' }) => ({
  'grpc-status': String(code),
  'grpc-message': encodeURIComponent(message),
});

/** A stream's first message, and the bytes that have been read for it. The stream is left paused. */
function firstMessage(stream, typeName) {
  return new Promise((resolve) => {
    let bytes = Buffer.alloc(0);
    stream.on('data', function collect(chunk) {
      bytes = Buffer.concat([bytes, chunk]);
      if (bytes.length < 5 || bytes.length < 5 + bytes.readUInt32BE(1)) return;
      stream.off('data', collect).pause();
      resolve({ bytes, request: typeOf(typeName).decode(bytes.subarray(5, 5 + bytes.readUInt32BE(1))) });
    });
  });
}

/**
 * `fault({ method, request })` may give `{ code, message }` to answer with. With `applied`, the call reaches the
 * emulator first, and `meanwhile` runs before the answer. `calls` names the method of each call so far.
 */
export async function startProxy(emulator) {
  const total = { reads: 0, writes: 0 };
  const upstream = connect(`http://${emulator}`);
  const sessions = [upstream];
  const listeners = new Set();

  function refuse(stream, fault) {
    if (stream.destroyed) return;
    const headers = { ':status': 200, 'content-type': 'application/grpc', ...statusOf(fault) };
    stream.resume().respond(headers, { endStream: true });
  }

  /** Gives a function that ends the call with a fault. */
  function forward(stream, call, method, tariff) {
    let trailers;
    function end(fault) {
      if (!stream.headersSent) return refuse(stream, fault);
      trailers = statusOf(fault);
      call.unpipe(stream);
      stream.end();
    }
    // The emulator's listeners do that now and then. Ending the call keeps the rest from passing uncounted.
    function garbled() {
      console.warn(`The emulator garbled a reply to ${method}, so the proxy ended that call.`);
      end({ code: STATUS.INTERNAL });
    }
    call.on('trailers', (given) => {
      trailers ??= given;
    });
    call.on('response', (given) => {
      if (stream.destroyed || stream.headersSent) return;
      if ('grpc-status' in given) return stream.respond(given, { endStream: true });
      stream.respond(given, { waitForTrailers: true });
      stream.on('wantTrailers', () => stream.sendTrailers(trailers ?? {}));
      call.pipe(stream);
      eachMessage(call, `${method}Response`, tariff.reply, garbled);
    });
    return end;
  }

  async function answer(stream, headers) {
    stream.on('error', () => {});
    const method = headers[':path'].split('/').at(-1);
    // An unknown method throws here, so that nothing passes uncounted.
    const tariff = TARIFFS[method]((kind, count) => {
      total[kind] += count;
    });
    const { bytes, request } = await firstMessage(stream, `${method}Request`);
    proxy.calls.push(method);
    if (method !== 'Listen' && !stream.destroyed) {
      proxy.unanswered++;
      stream.on('close', () => proxy.unanswered--);
    }
    tariff.request?.(request);
    const fault = proxy.fault?.({ method, request });
    if (!fault || fault.applied) {
      if (stream.destroyed || upstream.destroyed) return;
      const call = upstream.request({ ...headers, 'grpc-accept-encoding': 'identity' });
      call.on('error', () => stream.close()).write(bytes);
      stream.on('close', () => call.close()).pipe(call);
      if (!fault) {
        const end = forward(stream, call, method, tariff);
        if (method === 'Listen') listeners.add(end);
        return stream.on('close', () => listeners.delete(end));
      }
      await once(call.resume(), 'close');
    }
    await fault.meanwhile?.();
    refuse(stream, fault);
  }

  const server = createServer().on('session', (session) => sessions.push(session));
  await once(server.on('stream', answer).listen(0, '127.0.0.1'), 'listening');
  const proxy = {
    address: `127.0.0.1:${server.address().port}`,
    calls: [],
    unanswered: 0,
    fault: undefined,
    /** Answers every call with the fault from now on, those of open listeners too. */
    failAll(fault) {
      proxy.fault = () => fault;
      for (const end of listeners) end(fault);
    },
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
  return proxy;
}
