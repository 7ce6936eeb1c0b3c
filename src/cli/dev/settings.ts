// How `dev` bends the owner's settings so that trying things out touches nothing real.
import { dirname, join } from 'node:path';
import { type Config, type Destination, destinationNamed } from '../../config/config.js';
import type { Carrier } from '../../destinations/carrier.js';
import { carrierFor, isBuiltIn } from '../../destinations/index.js';
import { type Field, fileFields } from '../../messages/fields.js';
import type { MessageType } from '../../messages/type.js';
import { HEARTBEAT } from '../../records/kinds/heartbeat.js';
import { recordsOf } from '../../records/records.js';
import { MB } from '../../support/units/size.js';
import { withQueue } from '../invocation.js';
import { note } from '../terminal.js';

export const DEMO_PROJECT = 'demo-hookpost';

export function needsStandIn(destination: Destination): boolean {
  return !isBuiltIn(destination) || destination.install || destination.unset.length > 0;
}

/** Takes every post, and sends it nowhere. */
export function standIn(config: Config, name: string): Carrier | undefined {
  const destination = destinationNamed(config, name);
  if (!needsStandIn(destination)) return undefined;
  const carrier = isBuiltIn(destination) ? carrierFor({ ...destination, unset: [] }) : {};
  return { ...carrier, isStandIn: true, send: async () => ({ result: 'accepted' }) };
}

/** A destination with a stand-in waits for no install, and for no service's pace. */
export function withStandIns(config: Config): Config {
  const destinations = [...config.destinations].map(([name, destination]): [string, Destination] => {
    if (!needsStandIn(destination)) return [name, destination];
    const rate = destination.rate && Math.max(destination.rate, 1);
    return [name, { ...destination, url: `stand-in:${name}`, install: false, rate }];
  });
  return { ...config, destinations: new Map(destinations) };
}

/** `relay.url` would send the browser on to the live relay. */
export function onThisMachine(config: Config): Config {
  return { ...config, relay: { ...config.relay, url: undefined } };
}

/** Links to files and to the inbox lead to this address. */
export function atAddress(config: Config, url: string): Config {
  return { ...config, relay: { ...config.relay, url } };
}

const SCREENSHOT: Field = {
  name: 'screenshot',
  label: 'Screenshot',
  kind: 'file',
  accept: ['image/*'],
  maxSize: 10 * MB,
  maxCount: 1,
};

/** The built-in bug form takes a screenshot, which needs a relay's address. Here there is always a relay for files. */
export function withUploads(config: Config): Config {
  const types = [...config.types].map(([name, type]) => {
    const fields = config.builtInTypes && name === 'bug' ? [...type.fields, SCREENSHOT] : type.fields;
    return [name, { ...type, fields, relayOnly: type.relayOnly || fileFields(fields).length > 0 }] as const;
  });
  return { ...config, types: new Map(types) };
}

/** For what takes the forms. Checking a captcha needs its secret, and a provider that allows this machine. */
export function withoutCaptchas(config: Config): Config {
  const types = [...config.types].map(([name, type]) => [name, { ...type, captcha: false }] as const);
  return { ...config, types: new Map(types) };
}

/** A source whose secret is not set here refuses every event, and keeps no form from being tried. */
export function withoutUnsetSecrets(config: Config): Config {
  const types = [...config.types].map(([name, type]): [string, MessageType] => {
    if (!type.source?.unset.length) return [name, type];
    note(`${type.source.unset.join(' and ')} is not set, so /in/${name} refuses what is signed with it.`);
    return [name, { ...type, source: { ...type.source, unset: [] } }];
  });
  return { ...config, types: new Map(types) };
}

export function onEmulators(
  config: Config,
  { firestore, auth }: { firestore: string; auth: string },
): Config {
  return {
    ...config,
    env: { ...config.env, firebaseProjectId: DEMO_PROJECT, firestoreEmulator: firestore, authEmulator: auth },
  };
}

/** On SQLite. A stand-in must never take delivery of real messages, so a queue in real use is left alone. */
export async function onOwnFile(given: Config): Promise<Config> {
  const config = { ...given, env: { ...given.env, firebaseProjectId: undefined } };
  if (![...config.destinations.values()].some(needsStandIn)) return config;
  const inUse = await withQueue(
    config,
    async ({ store }) => (await recordsOf(store).read(HEARTBEAT)).at ?? store.oldestPending(),
  );
  if (inUse === undefined) return config;
  note(`${config.env.database} has pending messages or a postman of its own, so dev leaves it alone.`);
  return { ...config, env: { ...config.env, database: join(dirname(config.env.database), 'dev.db') } };
}
