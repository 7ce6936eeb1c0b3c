import { resolve } from 'node:path';
import * as z from 'zod';
import { type ProxySettings, proxyIn } from '../support/client/network.js';
import { HookpostError } from '../support/errors.js';
import { NOT_A_KEY_FILE, parseServiceAccount, type ServiceAccount } from '../support/service-account.js';
import { USED_ONCE } from '../support/settings.js';
import { isUnreadable } from '../support/text/encoding.js';
import { isHttpUrl } from '../support/url.js';
import { GARBLED_IN_ENV, type Variables } from './reading/env-file.js';

export interface Environment {
  /** Set when the queue is Firestore. */
  firebaseProjectId?: string;
  serviceAccount?: ServiceAccount;
  /** A key file for Google's default credentials. */
  credentialsFile?: string;
  /** In a Cloud Function or on Cloud Run, which have a service account without a key. */
  isOnGoogleCloud?: boolean;
  firestoreEmulator?: string;
  authEmulator?: string;
  /** The SQLite file, as an absolute path. */
  database: string;
  apiKey?: string;
  slackSigningSecret?: string;
  slackClientId?: string;
  slackClientSecret?: string;
  slackBaseUrl?: string;
  host?: string;
  port: number;
  logLevel?: string;
  proxy?: ProxySettings;
}

export const DEFAULT_DATABASE = '.hookpost/queue.db';

/** A URL, a login before a host, or a list of keys with a password. A drive's letter is no scheme. */
export const CONNECTION_STRING = /^[a-z][\w+.:-]+:\/\/|^[^/\\:]+:[^/\\]*@|(^|[\s;])(password|pwd)\s*=/i;
/** It never quotes the value, which may hold a password. */
const NOT_A_PATH = `HOOKPOST_DB must be the path of a SQLite file, as in ${DEFAULT_DATABASE}, and not the address of a database server. The only other queue is Firestore.`;

const optional = z.string().optional();
const NOT_A_PORT = 'must be a number from 0 to 65535';
const hostAndPort = z
  .string()
  .regex(/^[^/\s]+:\d+$/, 'must be HOST:PORT, without http://')
  .optional();

const schema = z.object({
  FIREBASE_PROJECT_ID: z
    .string()
    .regex(/^[\w.:-]+$/, 'must be a project id, as in my-site-1234')
    .optional(),
  FIREBASE_SERVICE_ACCOUNT: z
    .string()
    .transform(parseServiceAccount)
    .refine(Boolean, NOT_A_KEY_FILE)
    .optional(),
  GOOGLE_APPLICATION_CREDENTIALS: optional,
  K_SERVICE: optional,
  CLOUD_RUN_JOB: optional,
  FIRESTORE_EMULATOR_HOST: hostAndPort,
  FIREBASE_AUTH_EMULATOR_HOST: hostAndPort,
  HOOKPOST_DB: z.string().default(DEFAULT_DATABASE),
  HOOKPOST_API_KEY: optional,
  HOOKPOST_LOG: z
    .enum(['debug', 'info', 'warn', 'error', 'silent'], 'must be debug, info, warn, error or silent')
    .optional(),
  SLACK_SIGNING_SECRET: optional,
  SLACK_CLIENT_ID: optional,
  SLACK_CLIENT_SECRET: optional,
  SLACK_BASE_URL: z
    .string()
    .refine(isHttpUrl, 'must be a URL that starts with https:// or http://')
    .optional(),
  HOST: optional,
  PORT: z
    .string()
    .regex(/^\d+$/, NOT_A_PORT)
    .transform(Number)
    .refine((port) => port < 65536, NOT_A_PORT)
    .default(3000),
});

const VARIABLE_NAMES = Object.keys(schema.shape);

export function parseEnvironment(variables: Variables): Environment {
  const garbled = VARIABLE_NAMES.find((name) => isUnreadable(String(variables[name] ?? '')));
  if (garbled) throw new HookpostError('INVALID_SETTINGS', `${garbled} ${GARBLED_IN_ENV}.`);
  const filled = VARIABLE_NAMES.map((name) => [name, String(variables[name] ?? '').trim() || undefined]);
  const { data, error } = schema.safeParse(Object.fromEntries(filled), USED_ONCE);
  if (error) {
    const lines = error.issues.map(({ path, message }) => `${String(path[0])} ${message}.`);
    throw new HookpostError('INVALID_SETTINGS', lines.join('\n'));
  }
  if (!data.FIREBASE_PROJECT_ID && CONNECTION_STRING.test(data.HOOKPOST_DB))
    throw new HookpostError('INVALID_SETTINGS', NOT_A_PATH);
  return {
    firebaseProjectId: data.FIREBASE_PROJECT_ID,
    serviceAccount: data.FIREBASE_SERVICE_ACCOUNT,
    credentialsFile: data.GOOGLE_APPLICATION_CREDENTIALS,
    isOnGoogleCloud: Boolean(data.K_SERVICE ?? data.CLOUD_RUN_JOB) || undefined,
    firestoreEmulator: data.FIRESTORE_EMULATOR_HOST,
    authEmulator: data.FIREBASE_AUTH_EMULATOR_HOST,
    database: resolve(data.HOOKPOST_DB),
    apiKey: data.HOOKPOST_API_KEY,
    slackSigningSecret: data.SLACK_SIGNING_SECRET,
    slackClientId: data.SLACK_CLIENT_ID,
    slackClientSecret: data.SLACK_CLIENT_SECRET,
    slackBaseUrl: data.SLACK_BASE_URL && new URL(data.SLACK_BASE_URL).origin,
    host: data.HOST,
    port: data.PORT,
    logLevel: data.HOOKPOST_LOG,
    // A program that gives its own variables still runs behind its machine's proxy.
    proxy: proxyIn(variables) ?? proxyIn(process.env),
  };
}
