// Reads the settings again while `serve` or `postman` runs.
import { isDeepStrictEqual } from 'node:util';
import { type Config, hasMembersWithTypes, isBilled } from '../config/config.js';
import type { Environment } from '../config/environment.js';
import { loadConfig } from '../config/load.js';
import { systemClock } from '../support/async/clock.js';
import { mistake, safeReason } from '../support/errors.js';
import type { Log } from '../support/log.js';
import type { ServiceSignals } from './signals.js';

/** What the open queue, the socket and the log were made with. */
const FIXED_AT_START = {
  firebaseProjectId: 'FIREBASE_PROJECT_ID',
  serviceAccount: 'FIREBASE_SERVICE_ACCOUNT',
  credentialsFile: 'GOOGLE_APPLICATION_CREDENTIALS',
  firestoreEmulator: 'FIRESTORE_EMULATOR_HOST',
  database: 'HOOKPOST_DB',
  host: 'HOST',
  port: 'PORT',
  logLevel: 'HOOKPOST_LOG',
} satisfies Partial<Record<keyof Environment, string>>;
const FIXED_KEYS = Object.keys(FIXED_AT_START) as (keyof typeof FIXED_AT_START)[];

interface Service {
  /** Of the postman that runs. */
  problem(): string | undefined;
  /** If it throws, it has changed nothing. */
  switchTo(config: Config): Promise<void>;
}

/** One reload at a time. Signals that come meanwhile make one more. */
export async function reloadUntilStopped(
  { reload, stopping }: ServiceSignals,
  first: Config,
  log: Log,
  service: Service,
): Promise<void> {
  while (await reload.rings(systemClock, stopping)) {
    try {
      const read = await loadConfig({ file: first.file });
      // An editor or a deploy may have emptied the file on its way to writing it.
      if (read.builtInTypes && !first.builtInTypes)
        throw mistake('The file has no types now. If that is meant, restart.');
      // It may hold results that are not recorded yet, and a new postman would repeat those posts.
      if (service.problem()) throw mistake(`${service.problem()} Reload once that is over.`);

      const fixed = Object.fromEntries(FIXED_KEYS.map((key) => [key, first.env[key]]));
      await service.switchTo({ ...read, queue: first.queue, env: { ...read.env, ...fixed } });
      for (const warning of read.warnings) log.warn({}, warning);
      const left = needingRestart(first, read);
      if (left.length) log.warn({}, `These take effect only after a restart: ${left.join(', ')}`);
      log.info({ types: read.types.size, destinations: read.destinations.size }, 'Reloaded the settings');
    } catch (error) {
      log.error({ reason: safeReason(error) }, 'The settings were not reloaded, and the old ones go on');
    }
  }
}

function needingRestart(first: Config, read: Config): string[] {
  const variables = FIXED_KEYS.filter((key) => !isDeepStrictEqual(first.env[key], read.env[key]));
  const queue = Object.entries(read.queue).filter(([key, value]) => value !== Object(first.queue)[key]);
  const lacksIndex = !isBilled(first) && hasMembersWithTypes(read) && !hasMembersWithTypes(first);
  return [
    ...variables.map((key) => FIXED_AT_START[key]),
    ...queue.map(([key]) => `queue.${key}`),
    ...(lacksIndex ? ["the index that speeds up members' counts in a large queue"] : []),
  ];
}
