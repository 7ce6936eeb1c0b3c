// A visitor's way with no back end: sign-in, and a write through the deployed rules.
import { directTypes, firstSite, needsRelay, relayFor } from '../../../config/config.js';
import type { MessageType } from '../../../messages/type.js';
import { TEST_ID } from '../../../spam/proof.js';
import { randomToken } from '../../../support/hash.js';
import { plural } from '../../../support/text/text.js';
import { redeployCure } from '../../project/firebase.js';
import { firestorePages, isPlaceholder } from '../../project/pages.js';
import { fail, pass, warn } from '../check.js';
import { APP_CHECK_CURE, type Browser, claimsOf, deleteAccount, signIn } from './account.js';
import { differences, openedTypes, openings } from './deployed-rules.js';
import { type Content, FirestoreClient } from './firestore-client.js';
import { removeAfterwards, type Walk } from './walk.js';

type Visitors = Partial<Record<MessageType['senders'], FirestoreClient>>;

/** With `sends`, it writes the test message, and gives its id if that was taken. */
export async function walkFirestore(walk: Walk, sends: boolean): Promise<string | undefined> {
  const { config, checks, message } = walk;
  const { env } = config;
  if (Boolean(env.firestoreEmulator) !== Boolean(env.authEmulator)) {
    const fix = 'Set both FIRESTORE_EMULATOR_HOST and FIREBASE_AUTH_EMULATOR_HOST, or neither.';
    checks.push(fail('sign-in', 'Only one of Firestore and Auth is an emulator.', fix));
    return undefined;
  }
  if (env.firestoreEmulator)
    checks.push(
      warn('project', 'These are the emulators.', 'To try the live project, unset their two variables.'),
    );

  const headers = headersOf(walk);
  const visitors = await signInVisitors(walk, headers, sends);
  // The throttle refuses whatever follows a message, so the rules are tried first.
  const stale = await staleness(walk, visitors);
  const sender = sends ? visitors[message.type.senders] : undefined;
  const id = TEST_ID + message.mark;
  const sentAt = Date.now();
  const isSent = sender !== undefined && (await send(walk, sender, id));
  if (isSent) stale.push(...(await throttleDifference(walk, sender, sentAt)));
  reportRules(walk, visitors, stale);
  const visitor = sender ?? visitors.anyone ?? new FirestoreClient(config, { env, headers });
  await checkPrivacy(walk, visitor, id);
  return isSent ? id : undefined;
}

function headersOf({ config, options, message }: Walk): Record<string, string> {
  // A web API key may be restricted to the owner's site.
  const site = firstSite(relayFor(config, message.type));
  return {
    ...(site && { referer: `${site}/` }),
    ...(options.appCheck && { 'x-firebase-appcheck': options.appCheck }),
  };
}

async function signInVisitors(walk: Walk, headers: Browser['headers'], isNeeded: boolean): Promise<Visitors> {
  const { config, options, checks } = walk;
  const { env } = config;
  const ofPage = (await firestorePages()).find((page) => page.apiKey && !isPlaceholder(page.apiKey))?.apiKey;
  const apiKey = options.apiKey ?? ofPage ?? (isNeeded && env.authEmulator ? 'any' : undefined);
  if (!apiKey) {
    const fix = 'Give it with --api-key. If your forms post to `hookpost serve`, set relay.url instead.';
    if (isNeeded) checks.push(fail('sign-in', 'No page in public/ has the web API key.', fix));
    return {};
  }
  const browser = { env, apiKey, headers };
  const needed = new Set(directTypes(config).map(({ senders }) => senders));
  return {
    // With no type for them, anonymous visitors need not get in. If they do, the rules must stop them.
    anyone: await visitorOf(needed.has('anyone') ? walk : { ...walk, checks: [] }, browser),
    'signed-in': needed.has('signed-in') ? await userOf(walk, browser) : undefined,
  };
}

async function userOf(walk: Walk, browser: Browser): Promise<FirestoreClient | undefined> {
  const { customTokenFor } = await import('./custom-token.js');
  const token = await customTokenFor(browser.env, `hookpost-doctor-${randomToken()}`);
  if (token) return visitorOf(walk, browser, token);
  const finding = 'The credentials cannot sign a user in, so the types for signed-in users were not tried.';
  walk.checks.push(warn('sign-in', finding, 'Set FIREBASE_SERVICE_ACCOUNT.'));
}

async function visitorOf({ config, checks, made }: Walk, browser: Browser, customToken?: string) {
  const account = await signIn(browser, customToken);
  if ('result' in account) {
    checks.push(account);
    return undefined;
  }
  made.push({ name: `the account ${account.uid}`, remove: () => deleteAccount(browser, account) });
  const { firebaseProjectId, authEmulator } = config.env;
  const project = claimsOf(account.token).aud;
  if (project !== firebaseProjectId && !authEmulator) {
    const finding = `The web API key is project ${project}'s, not ${firebaseProjectId}'s.`;
    checks.push(fail('sign-in', finding, "Copy this project's key into data-api-key of your page."));
    return undefined;
  }
  checks.push(pass('sign-in', `a visitor can sign in ${customToken ? 'as a user' : 'anonymously'}`));
  return new FirestoreClient(config, browser, account);
}

async function staleness({ config, stopping }: Walk, visitors: Visitors): Promise<string[]> {
  const found: string[] = [];
  for (const type of directTypes(config)) {
    const client = visitors[type.senders];
    if (client && !stopping.aborted) found.push(...(await differences(client, type)));
  }
  const closed = [...config.types.values()].filter((type) => type.senders !== 'anyone' || needsRelay(type));
  if (visitors.anyone) found.push(...(await openedTypes(visitors.anyone, closed)));
  return found;
}

function deployCure({ config }: Walk): string {
  return `${redeployCure(config.env.firebaseProjectId)} New rules take up to a minute to apply.`;
}

async function send(walk: Walk, client: FirestoreClient, id: string): Promise<boolean> {
  const { store, message, checks } = walk;
  // Noted first, since a write whose answer is lost may have been applied.
  if (store) removeAfterwards(walk, store, id);
  const { type } = message;
  const isSent = await client.send(id, contentOf(walk));
  const cure = `${deployCure(walk)} ${APP_CHECK_CURE}`;
  if (isSent) checks.push(pass('write', `the deployed rules took a ${type.name} message`));
  else checks.push(fail('write', `The deployed rules refuse a valid ${type.name} message.`, cure));
  return isSent;
}

function contentOf({ message: { type, payload, subject } }: Walk): Content {
  return { type: type.name, payload, subject };
}

async function throttleDifference(walk: Walk, client: FirestoreClient, sentAt: number): Promise<string[]> {
  const { throttle } = walk.config.relay;
  const takesSecond = await client.couldSend(contentOf(walk));
  if (!throttle && !takesSecond) return ['they throttle, and relay.throttle is 0'];
  // On a slow connection, the throttle may be over by the time that the second try arrives.
  return takesSecond && Date.now() - sentAt < throttle
    ? ['they take a second message within relay.throttle']
    : [];
}

const MOST_SHOWN = 8;

function reportRules(walk: Walk, visitors: Visitors, stale: string[]): void {
  const tried = directTypes(walk.config).filter(({ senders }) => visitors[senders]);
  const more = stale.length > MOST_SHOWN ? `; and ${stale.length - MOST_SHOWN} more` : '';
  const finding = `They differ from the settings: ${stale.slice(0, MOST_SHOWN).join('; ')}${more}.`;
  if (stale.length) walk.checks.push(fail('deployed rules', finding, deployCure(walk)));
  else if (tried.length)
    walk.checks.push(pass('deployed rules', `they know every field of ${plural(tried.length, 'type')}`));
}

async function checkPrivacy(walk: Walk, client: FirestoreClient, id: string): Promise<void> {
  const allowed = await openings(client, walk.config, id);
  const fix = `Take out each wider \`allow\`, such as the test-mode rule for /{document=**}. ${deployCure(walk)}`;
  walk.checks.push(
    allowed.length
      ? fail('privacy', `The deployed rules are open. A visitor may ${allowed.join(', ')}.`, fix)
      : pass('privacy', 'reading, listing, changing and deleting are refused'),
  );
}
