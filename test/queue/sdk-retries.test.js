// src/queue/firestore/sdk-retries.ts wraps internals of Google's client, which any version may rename or stop calling.
import { Firestore } from 'firebase-admin/firestore';
import { expect, test, vi } from 'vitest';
import { takeOverRetries } from '../../src/queue/firestore/sdk-retries.ts';
import { eventually, onFirestore, setUp } from '../support/world.js';

const WRAPPED = ['createCallOptions', '_retry'];

test.each(WRAPPED)("Google's client still has %s", (name) => {
  expect(Firestore.prototype[name]).toBeTypeOf('function');
});

onFirestore("Google's client", () => {
  test('still goes through them for a commit, a query and a listener', async () => {
    const world = await setUp('firestore');
    const db = world.firestore();
    takeOverRetries(db, 8000, () => {});
    const [options, retry] = WRAPPED.map((name) => vi.spyOn(db, name));
    const methodsOf = (spy) => spy.mock.calls.map(([method]) => method);
    await db.doc('messages/a').set({ read: true });
    await db.collection('messages').get();
    world.defer(db.collection('messages').onSnapshot(() => {}));
    await eventually(() => expect(methodsOf(retry)).toEqual(['runQuery', 'listen']));
    expect(methodsOf(options)).toEqual(['commit', 'runQuery', 'listen']);
  });
});
