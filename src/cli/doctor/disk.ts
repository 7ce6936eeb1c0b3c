// Whether the SQLite file would outlive a deploy, on the hosts that say who they are.
import { existsSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Config } from '../../config/config.js';
import { type Check, warn } from './check.js';

/** By a variable that each sets. */
const HOSTS = {
  FLY_APP_NAME: 'Fly',
  RAILWAY_PROJECT_ID: 'Railway',
  RAILWAY_ENVIRONMENT: 'Railway',
  RAILWAY_ENVIRONMENT_NAME: 'Railway',
  RENDER: 'Render',
  DYNO: 'Heroku',
  K_SERVICE: 'Cloud Run',
  VERCEL: 'Vercel',
  AWS_LAMBDA_FUNCTION_NAME: 'AWS Lambda',
};

export function checkDisk({ env }: Config): Check[] {
  const host = Object.entries(HOSTS).find(([variable]) => process.env[variable])?.[1];
  if (!host || env.firebaseProjectId || isOnVolume(env.database)) return [];
  const finding = `${host} wipes ${env.database} at each deploy, with every message in it.`;
  return [
    warn('queue', finding, 'Put HOOKPOST_DB on a volume, or use Firestore: see docs/guides/hosting.md.'),
  ];
}

/** A volume is a device of its own. */
function isOnVolume(file: string): boolean {
  const named = process.env.RAILWAY_VOLUME_MOUNT_PATH;
  if (named) return file.startsWith(join(named, '/'));
  const [own, ...wiped] = [file, '/', tmpdir(), fileURLToPath(import.meta.url)].map(
    (path) => statSync(nearestExisting(path)).dev,
  );
  return !wiped.some((device) => device === own);
}

export function nearestExisting(path: string): string {
  return existsSync(path) || path === dirname(path) ? path : nearestExisting(dirname(path));
}
