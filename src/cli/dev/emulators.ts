import { existsSync, realpathSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import type { Environment } from '../../config/environment.js';
import { mistake } from '../../support/errors.js';
import { installedFirebaseTools } from '../project/firebase.js';
import { freePort, type Running, startServer } from './child.js';
import { DEMO_PROJECT } from './settings.js';

export interface Emulators {
  firestore: string;
  auth: string;
  stop(): Promise<void>;
}

const HOW_TO_GET_FIRESTORE =
  'The Firestore emulator needs Java 21 and `npm install --save-dev firebase-tools`, or Java 17 and `gcloud components install cloud-firestore-emulator`. Or set FIRESTORE_EMULATOR_HOST to one that runs.';

/** Uses the emulators that the environment names, and starts those it does not. */
export async function startEmulators(
  env: Pick<Environment, 'firestoreEmulator' | 'authEmulator'>,
): Promise<Emulators> {
  const folder = await mkdtemp(join(tmpdir(), 'hookpost-emulators-'));
  const given = (address: string): Running => ({ address, stop: async () => {} });
  const results = await Promise.allSettled([
    env.firestoreEmulator ? given(env.firestoreEmulator) : startFirestore(folder),
    env.authEmulator ? given(env.authEmulator) : startWithFirebaseTools('auth', folder),
  ]);
  const [firestore, auth] = results;
  async function stop(): Promise<void> {
    await Promise.all(results.map((result) => result.status === 'fulfilled' && result.value.stop()));
    await rm(folder, { recursive: true, force: true });
  }
  if (firestore.status === 'fulfilled' && auth.status === 'fulfilled') {
    return { firestore: firestore.value.address, auth: auth.value.address, stop };
  }
  await stop();
  throw results.find((result) => result.status === 'rejected')?.reason;
}

export async function loadRules(address: string, project: string, content: string): Promise<void> {
  const reply = await fetch(`http://${address}/emulator/v1/projects/${project}:securityRules`, {
    method: 'PUT',
    body: JSON.stringify({ rules: { files: [{ name: 'firestore.rules', content }] } }),
    signal: AbortSignal.timeout(30_000),
  }).catch(() => undefined);
  if (!reply)
    throw mistake(`No Firestore emulator answers at ${address}. Start it, or unset FIRESTORE_EMULATOR_HOST.`);
  if (!reply.ok) throw mistake(`The Firestore emulator refused the rules: ${await reply.text()}`);
}

async function startFirestore(folder: string): Promise<Running> {
  if (!onPath('java')) throw mistake(`Java was not found. ${HOW_TO_GET_FIRESTORE}`);
  const gcloud = onPath('gcloud');
  const jar =
    gcloud &&
    resolve(realpathSync(gcloud), '../../platform/cloud-firestore-emulator/cloud-firestore-emulator.jar');
  if (!jar || !existsSync(jar)) {
    return startWithFirebaseTools('firestore', folder).catch((error) => {
      throw mistake(`${error.message}\n${HOW_TO_GET_FIRESTORE}`);
    });
  }
  const port = await freePort();
  const main = 'com.google.cloud.datastore.emulator.firestore.CloudFirestore';
  return startServer(
    'Firestore emulator',
    ['java', '-cp', jar, main, '--host', '127.0.0.1', '--port', String(port)],
    port,
    folder,
  );
}

async function startWithFirebaseTools(emulator: 'auth' | 'firestore', parent: string): Promise<Running> {
  const firebase = findFirebaseTools();
  const folder = await mkdtemp(join(parent, emulator));
  const somewhere = async () => ({ host: '127.0.0.1', port: await freePort() });
  const own = await somewhere();
  const emulators = {
    [emulator]: own,
    hub: await somewhere(),
    logging: await somewhere(),
    ui: { enabled: false },
    singleProjectMode: false,
  };
  await writeFile(join(folder, 'firebase.json'), JSON.stringify({ emulators }));
  const command = [...firebase, 'emulators:start', '--only', emulator, '--project', DEMO_PROJECT];
  return startServer(`${emulator} emulator`, command, own.port, folder);
}

function findFirebaseTools(): string[] {
  const folder = installedFirebaseTools();
  if (folder) return [process.execPath, join(folder, 'lib/bin/firebase.js')];
  const firebase = onPath('firebase');
  if (firebase) return [firebase];
  throw mistake('The emulators need firebase-tools: npm install --save-dev firebase-tools');
}

export function onPath(program: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders
    .flatMap((folder) => [join(folder, program), join(folder, `${program}.exe`)])
    .find((path) => existsSync(path));
}
