import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import { kindOf } from '../destinations/index.js';
import type { Destination } from '../destinations/kind.js';
import { fileFields } from '../messages/fields.js';
import { destinationsOf } from '../messages/routes.js';
import type { MessageType } from '../messages/type.js';
import { HookpostError } from '../support/errors.js';
import { fingerprint } from '../support/hash.js';
import { excerpt } from '../support/text/text.js';
import { GB, MB } from '../support/units/size.js';
import type { Environment } from './environment.js';
import type { Captcha } from './sections/captcha.js';
import type { InboxSettings, Member } from './sections/inbox.js';

export type { Destination };

/** Checked settings, as `loadConfig` returns them. Every duration is in milliseconds. */
export interface Config {
  /** Undefined when the settings are built in, or a program gave them. */
  file: string | undefined;
  destinations: ReadonlyMap<string, Destination>;
  types: ReadonlyMap<string, MessageType>;
  /** The settings name no types of their own. */
  builtInTypes: boolean;
  queue: { collection: string; sendersCollection: string; databaseId: string };
  relay: {
    /** Without a slash at its end. */
    url?: string;
    origins: string[];
    throttle: number;
    perIpPerMinute: number;
    trustProxy: number;
    maxBody: number;
    /** The settings give no `maxBody`, so a type whose fields need more gets more. */
    fitsBodyToFields: boolean;
    captcha?: Captcha;
  };
  /** `maxTotal` is in bytes. Where it is absent, `spaceForFiles` has the default. */
  files: { maxTotal?: number; linksLast: number };
  spam: { learn: boolean; block: string[]; allow: string[]; maxLinks?: number };
  inbox: InboxSettings;
  postman: {
    schedule: string;
    timezone?: string;
    timeout: number;
    lease: number;
    retry: { first: number; giveUpAfter: number };
    alertTo?: string;
    alertAfter: number;
    grace: number;
  };
  slackApp: { operators: string[]; verificationToken?: string };
  env: Environment;
  /** What is allowed in the files, and is probably not meant. */
  warnings: string[];
}

/** The Firestore collection of the state that workers share. */
export function sharedCollection(config: Pick<Config, 'queue'>): string {
  return `${config.queue.collection}_hookpost`;
}

/** Names which type goes where. */
export function planOf({ types }: Pick<Config, 'types'>): string {
  const table = [...types.values()].map(({ name, to, routes }) => {
    const ways = routes.map((route) => ` ${JSON.stringify(route.when)}>${route.to.toSorted()}`);
    return `${name}>${to.toSorted()}${ways.join('')}`;
  });
  return fingerprint(table.sort().join(' ')).slice(0, 12);
}

/** The types that visitors may send. */
export function openTypes({ types }: Pick<Config, 'types'>): MessageType[] {
  return [...types.values()].filter(({ senders }) => senders !== 'server');
}

/** Only the relay can check a captcha. */
export function needsRelay({ captcha, relayOnly }: MessageType): boolean {
  return captcha || relayOnly;
}

/** The types that a browser may write straight to Firestore. */
export function directTypes(config: Pick<Config, 'types'>): MessageType[] {
  return openTypes(config).filter((type) => !needsRelay(type));
}

export function captchaTypes(config: Pick<Config, 'types'>): MessageType[] {
  return openTypes(config).filter(({ captcha }) => captcha);
}

export function proofTypes(config: Pick<Config, 'types'>): MessageType[] {
  return openTypes(config).filter(({ proof }) => proof);
}

export function sourceTypes({ types }: Pick<Config, 'types'>): MessageType[] {
  return [...types.values()].filter(({ source }) => source);
}

export function takesFiles({ types }: Pick<Config, 'types'>): boolean {
  return [...types.values()].some(({ fields }) => fileFields(fields).length > 0);
}

/** Firestore's free plan stores 1 GB, messages and indexes included. */
export function spaceForFiles(config: Pick<Config, 'files' | 'env'>): number {
  return config.files.maxTotal ?? (isBilled(config) ? 250 * MB : GB);
}

/** Where files wait while they arrive: beside the SQLite file, since a temporary folder may be memory. */
export function spoolFolder(config: Pick<Config, 'env'>): string {
  return config.env.firebaseProjectId ? tmpdir() : dirname(config.env.database);
}

/** Whether a message can be held for what it says. */
export function checksText({ spam }: Pick<Config, 'spam'>): boolean {
  return spam.learn || spam.block.length > 0 || spam.maxLinks !== undefined;
}

/** The relay's settings with the sites that may post a type. Where the type is not known, those of any type may. */
export function relayFor({ relay, types }: Config, type: MessageType | undefined): Config['relay'] {
  if (type) return { ...relay, origins: type.origins ?? relay.origins };
  const ofTypes = [...types.values()].flatMap(({ origins = [] }) => origins);
  return { ...relay, origins: [...new Set([...relay.origins, ...ofTypes])] };
}

/** The setting that lists the sites which may post a type. */
export function originsSetting(type: MessageType | undefined): string {
  return type?.origins ? `types.${type.name}.origins` : 'relay.origins';
}

/** The first of the origins that is one site, and no wildcard. */
export function firstSite({ origins }: Pick<Config['relay'], 'origins'>): string | undefined {
  return origins.find((origin) => !origin.includes('*'));
}

/** Every destination that a type leads to, by any route; none for a type that the settings lack. */
export function destinationsOfType({ types }: Pick<Config, 'types'>, name: string): string[] {
  const type = types.get(name);
  return type ? destinationsOf(type) : [];
}

export function sendsTo(config: Pick<Config, 'types'>, type: string, destination: string): boolean {
  return destinationsOfType(config, type).includes(destination);
}

export function typesSentTo(config: Pick<Config, 'types'>, destination: string): MessageType[] {
  return [...config.types.values()].filter(({ name }) => sendsTo(config, name, destination));
}

/** Whether a notice would reach the owner's people there, and not a program or a visitor. */
export function isReadByPeople(destination: Destination): boolean {
  return !destination.confirm && !kindOf(destination).isForPrograms;
}

export function hasMembersWithTypes({ inbox }: Config): boolean {
  return [...inbox.members.values()].some(({ types }) => types);
}

export function hasMembersWithKeys({ inbox }: Config): boolean {
  return [...inbox.members.values()].some(({ keyHash, unset }) => keyHash || unset.length);
}

/** Whether the types belong to different people, as far as the settings show it. */
export function hasClients(config: Config): boolean {
  return hasMembersWithTypes(config) || [...config.types.values()].some(({ origins }) => origins);
}

/** Firestore bills each read and write, so some things are done more seldom there. */
export function isBilled({ env }: Pick<Config, 'env'>): boolean {
  return env.firebaseProjectId !== undefined;
}

export function typeNamed(config: Config, name: string): MessageType {
  const type = config.types.get(name);
  if (type) return type;
  throw new HookpostError('UNKNOWN_TYPE', noSuch('type', name, config.types));
}

export function destinationNamed(config: Config, name: string): Destination {
  const destination = config.destinations.get(name);
  if (destination) return destination;
  throw new HookpostError('NOT_FOUND', noSuch('destination', name, config.destinations));
}

export function memberNamed({ inbox }: Config, name: string): Member {
  const member = inbox.members.get(name);
  if (member) return member;
  throw new HookpostError('NOT_FOUND', noSuch('member', name, inbox.members));
}

function noSuch(what: string, name: string, known: ReadonlyMap<string, unknown>): string {
  return `There is no ${what} "${excerpt(String(name), 64)}". The settings have: ${[...known.keys()].join(', ') || 'none'}.`;
}
