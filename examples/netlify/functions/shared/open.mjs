import { createPostman, createRelay, loadConfig, openQueue } from 'hookpost';

/** @type {ReturnType<typeof create> | undefined} */
let opening;

async function create() {
  const config = await loadConfig({ file: 'hookpost.yaml' });
  if (!config.env.firebaseProjectId)
    throw new Error('Set FIREBASE_PROJECT_ID. A function keeps no SQLite file.');
  const queue = await openQueue(config);
  return { relay: createRelay({ config, queue }), postman: createPostman({ config, queue }) };
}

/** Once for each instance of a function. */
export function open() {
  opening ??= create();
  return opening;
}
