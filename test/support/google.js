// A stand-in for the Google APIs that firebase-tools calls, from their REST references: Firebase Management,
// Firestore's admin API, Firebase Rules, Realtime Database Management, Identity Toolkit and Service Usage.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { certificateFor } from './certificate.js';
import { startHttp } from './http.js';
import { tempFolder } from './world.js';

export const API_KEY = `AIza${'k'.repeat(35)}`;
const [REFRESH_TOKEN, ACCESS_TOKEN] = ['refresh-s3cret', 'access-s3cret'];
const LOCATIONS = ['eur3', 'europe-west3', 'nam5'];
const MOST_RULES_BYTES = 256 * 1024;

/** The variable that points firebase-tools at each API. */
const ORIGINS = {
  FIREBASE_API_URL: 'firebase',
  FIRESTORE_URL: 'firestore',
  FIREBASE_RULES_URL: 'firebaserules',
  FIREBASE_RTDB_MANAGEMENT_URL: 'firebasedatabase',
  FIREBASE_IDENTITY_URL: 'identitytoolkit',
  FIREBASE_SERVICE_USAGE_URL: 'serviceusage',
  FIREBASE_RESOURCEMANAGER_URL: 'cloudresourcemanager',
  FIREBASE_TOKEN_URL: 'oauth2',
};

const STATUSES = {
  400: 'INVALID_ARGUMENT',
  401: 'UNAUTHENTICATED',
  403: 'PERMISSION_DENIED',
  404: 'NOT_FOUND',
  409: 'ALREADY_EXISTS',
  503: 'UNAVAILABLE',
};

export function refusal(code, message, reason, metadata) {
  const details = reason && [{ '@type': 'type.googleapis.com/google.rpc.ErrorInfo', reason, metadata }];
  return { status: code, body: { error: { code, message, status: STATUSES[code], details } } };
}

/**
 * An empty Firebase project. `changes` lists the requests that changed it. `off` has
 * the APIs that are off, and `before(line)` may answer a request in its place.
 */
export async function startGoogle(project) {
  const google = {
    databases: new Map(),
    apps: [],
    /** By the name of a release, the text of each of its files. */
    rules: new Map(),
    indexes: [],
    fields: [],
    /** Undefined until Authentication is set up. */
    signIn: undefined,
    off: [],
    changes: [],
    before: () => {},
  };
  const rulesets = new Map();
  const operations = new Map();
  const instances = [];
  const parent = `projects/${project}`;
  const ok = (body) => ({ body });
  const missing = () => refusal(404, 'Requested entity was not found.');

  /** It is done at the first look. */
  function operation(prefix, response) {
    const name = `${prefix}operations/${operations.size}`;
    operations.set(name, { name, done: true, response });
    return ok({ name });
  }

  function release({ name, rulesetName }) {
    google.rules.set(name.slice(`${parent}/releases/`.length), rulesets.get(rulesetName));
    return ok({ name, rulesetName });
  }

  function listReleases(_, { searchParams }) {
    const start = Number(searchParams.get('pageToken'));
    const end = start + Number(searchParams.get('pageSize'));
    const releases = [...google.rules].slice(start, end).map(([name, files]) => {
      const rulesetName = `${parent}/rulesets/${rulesets.size}`;
      rulesets.set(rulesetName, files);
      return { name: `${parent}/releases/${name}`, rulesetName, createTime: '2026-01-01T00:00:00Z' };
    });
    return ok({
      ...(releases.length && { releases }),
      ...(end < google.rules.size && { nextPageToken: `${end}` }),
    });
  }

  function createDatabase(body, { searchParams }) {
    const id = searchParams.get('databaseId');
    if (google.databases.has(id)) return refusal(409, 'Database already exists.');
    if (!LOCATIONS.includes(body.locationId))
      return refusal(400, `Location ${body.locationId} is not valid.`);
    return operation(`${parent}/databases/${id}/`, google.addDatabase(id, body));
  }

  function createIndex({ fields, queryScope }, _, id, collection) {
    const last = fields.at(-1);
    google.indexes.push({
      name: `${parent}/databases/${id}/collectionGroups/${collection}/indexes/${google.indexes.length}`,
      queryScope,
      fields:
        last.fieldPath === '__name__' ? fields : [...fields, { fieldPath: '__name__', order: last.order }],
    });
    return operation(`${parent}/databases/${id}/`, google.indexes.at(-1));
  }

  function patchField({ indexConfig }, _, id, path) {
    const name = `${parent}/databases/${id}/collectionGroups/${path}`;
    google.fields = [...google.fields.filter((field) => field.name !== name), { name, indexConfig }];
    return operation(`${parent}/databases/${id}/`, {});
  }

  function createRuleset({ source: { files } }) {
    const texts = files.map(({ content }) => content);
    if (Buffer.byteLength(texts.join('')) > MOST_RULES_BYTES) return refusal(400, 'The source is too large.');
    const name = `${parent}/rulesets/${rulesets.size}`;
    rulesets.set(name, texts);
    return ok({ name });
  }

  function provision({ firebaseAuthInput }) {
    google.signIn ??= {};
    for (const provider of ['anonymous', 'email'])
      if (firebaseAuthInput[`${provider}AuthProviderMode`] === 'PROVIDER_ENABLED')
        google.signIn[provider] = { enabled: true };
    return operation('', {});
  }

  const inDatabase =
    (answer) =>
    (body, url, id, ...rest) =>
      google.databases.has(id) ? answer(body, url, id, ...rest) : missing();
  const ofDatabase = (list, id) => list.filter(({ name }) => name.includes(`/databases/${id}/`));
  const summary = { projectId: project, projectNumber: '1234', resources: {} };

  // P is the project's path, and * one segment.
  const reads = {
    'GET firebase/v1beta1/P': () => ok(summary),
    'GET firebase/v1beta1/P/webApps': () => ok({ apps: google.apps }),
    'GET firebase/v1beta1/P:searchApps': () =>
      ok({ apps: google.apps.map((app) => ({ ...app, platform: 'WEB' })) }),
    'GET firebase/v1beta1/projects/-/webApps/*/config': (_, __, appId) =>
      google.apps.some((app) => app.appId === appId)
        ? ok({ projectId: project, appId, apiKey: API_KEY })
        : missing(),
    'GET \\w+/v1\\w*/(.*operations/\\d+)': (_, __, name) => ok(operations.get(name)),
    'GET firestore/v1/P/locations': () => ok({ locations: LOCATIONS.map((locationId) => ({ locationId })) }),
    'GET firestore/v1/P/databases': () =>
      ok(google.databases.size ? { databases: [...google.databases.values()] } : {}),
    'GET firestore/v1/P/databases/*': inDatabase((_, __, id) => ok(google.databases.get(id))),
    'GET firestore/v1/P/databases/*/collectionGroups/-/indexes': inDatabase((_, __, id) =>
      ok({ indexes: ofDatabase(google.indexes, id) }),
    ),
    'GET firestore/v1/P/databases/*/collectionGroups/-/fields': inDatabase((_, __, id) =>
      ok({ fields: ofDatabase(google.fields, id) }),
    ),
    'GET firebaserules/v1/P/releases': listReleases,
    'GET firebaserules/v1/P/rulesets/*': (_, __, id) =>
      ok({
        source: {
          files: rulesets.get(`${parent}/rulesets/${id}`).map((content) => ({ name: 'a', content })),
        },
      }),
    'POST firebaserules/v1/P:test': () => ok({}),
    'GET firebasedatabase/v1beta/P/locations/-/instances': () => ok(instances.length ? { instances } : {}),
    'GET firebasedatabase/v1beta/P/locations/-/instances/*': (_, __, id) =>
      ok(instances.find(({ name }) => name.endsWith(`/${id}`))),
    'GET identitytoolkit/admin/v2/P/config': () =>
      google.signIn ? ok({ signIn: google.signIn }) : refusal(404, 'CONFIGURATION_NOT_FOUND'),
    'GET serviceusage/v1/P/services/*': () => ok({ state: 'ENABLED' }),
    'GET cloudresourcemanager/v1/P': () => ok(summary),
    'POST cloudresourcemanager/v1/P:testIamPermissions': ok,
  };
  const writes = {
    'POST firebase/v1beta1/P/webApps': ({ displayName }) => {
      google.apps.push({ appId: `1:1234:web:${google.apps.length}`, displayName });
      return operation('', google.apps.at(-1));
    },
    'POST firebase/v1alpha/firebase:provisionFirebaseApp': provision,
    'POST firestore/v1/P/databases': createDatabase,
    'POST firestore/v1/P/databases/*/collectionGroups/*/indexes': inDatabase(createIndex),
    'PATCH firestore/v1/P/databases/*/collectionGroups/(.+)': inDatabase(patchField),
    'DELETE firestore/v1/(.+/indexes/.+)': (_, __, path) => {
      google.indexes = google.indexes.filter(({ name }) => name !== path);
      return ok({});
    },
    'POST firebaserules/v1/P/rulesets': createRuleset,
    'POST firebaserules/v1/P/releases': release,
    'PATCH firebaserules/v1/P/releases/(.+)': (body, _, name) =>
      google.rules.has(name) ? release(body.release) : missing(),
  };

  // Over plain HTTP, firebase-tools would send no token.
  const certificate = certificateFor('IP:127.0.0.1');
  const unknown = [];
  const server = await startHttp(async ({ method, url, headers, raw }) => {
    const line = `${method} ${decodeURIComponent(url.pathname.slice(1))}`;
    if (line === 'POST oauth2/oauth2/v3/token')
      return raw.includes(REFRESH_TOKEN)
        ? ok({ access_token: ACCESS_TOKEN, expires_in: 3600 })
        : { status: 400, body: { error: 'invalid_grant' } };
    if (headers.authorization !== `Bearer ${ACCESS_TOKEN}`)
      return refusal(401, 'Request had invalid authentication credentials.');
    if (/projects\/(?!-)/.test(line) && !line.includes(parent))
      return refusal(403, 'The caller does not have permission');
    const service = `${url.pathname.split('/')[1]}.googleapis.com`;
    if (google.off.includes(service)) {
      const message = `This API has not been used in project ${project} before or it is disabled.`;
      return refusal(403, message, 'SERVICE_DISABLED', { service });
    }
    const own = await google.before(line);
    if (own) return own;
    for (const [route, answer] of Object.entries({ ...reads, ...writes })) {
      const pattern = route.replace('/P', `/${parent}`).replaceAll('/*', '/([^/]+)');
      const match = new RegExp(`^${pattern}$`).exec(line);
      if (!match) continue;
      const reply = answer(raw && JSON.parse(raw), url, ...match.slice(1));
      if (route in writes && !reply.status) google.changes.push(line);
      return reply;
    }
    unknown.push(line);
    return missing();
  }, certificate);
  onTestFinished(async () => {
    await server.close();
    if (unknown.length) throw new Error(`The stand-in for Google lacks: ${unknown.join(', ')}`);
  });

  const home = tempFolder();
  return Object.assign(google, {
    env: {
      ...Object.fromEntries(Object.entries(ORIGINS).map(([name, api]) => [name, `${server.origin}/${api}`])),
      NODE_EXTRA_CA_CERTS: certificate.file,
      HOME: home,
      XDG_CONFIG_HOME: home,
    },
    /** As `firebase login` leaves it. */
    logIn(refresh_token = REFRESH_TOKEN) {
      mkdirSync(join(home, 'configstore'), { recursive: true });
      const account = { user: { email: 'owner@example.com' }, tokens: { refresh_token } };
      writeFileSync(
        join(home, 'configstore/firebase-tools.json'),
        JSON.stringify(refresh_token ? account : {}),
      );
    },
    addDatabase(id = '(default)', own = {}) {
      const usual = { locationId: 'nam5', type: 'FIRESTORE_NATIVE', databaseEdition: 'STANDARD' };
      google.databases.set(id, { name: `${parent}/databases/${id}`, ...usual, ...own });
      return google.databases.get(id);
    },
    /** Without rules, it refuses to show them. */
    async addRealtimeDatabase(id, rules) {
      const own = await startHttp(
        ({ url, headers }) =>
          rules &&
          url.pathname === '/.settings/rules.json' &&
          headers.authorization === `Bearer ${ACCESS_TOKEN}`
            ? { body: rules }
            : { status: 403, body: { error: 'Permission denied.' } },
        certificate,
      );
      onTestFinished(() => own.close());
      const name = `projects/1234/locations/us-central1/instances/${id}`;
      instances.push({ name, databaseUrl: own.origin, state: 'ACTIVE' });
    },
  });
}
