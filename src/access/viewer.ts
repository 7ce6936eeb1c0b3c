// Who may see and do what. Every operation on messages takes a viewer, and asks here.
import { type Config, destinationsOfType } from '../config/config.js';
import type { Member } from '../config/sections/inbox.js';
import type { Mailbox } from '../messages/mailbox.js';
import { CLI, memberBy } from '../queue/marks.js';
import type { Click } from '../queue/message.js';
import { HookpostError } from '../support/errors.js';

export interface Viewer extends Omit<Click, 'at'> {
  role: Member['role'] | 'owner';
  /** Absent for one who sees every message. */
  types?: readonly string[];
  email?: Mailbox;
}

/** Whoever runs a command can open the queue, and so is its owner. */
export const COMMAND_LINE: Viewer = { by: CLI, role: 'owner' };

/** The owner, or one of their Slack operators. */
export function asOwner({ by, name }: Omit<Click, 'at'>): Viewer {
  return { by, name, role: 'owner' };
}

export function asMember({ name, role, types, email }: Member): Viewer {
  return { by: memberBy(name), name, role, types, email };
}

export function clickOf({ by, name }: Viewer): Click {
  return { by, name, at: Date.now() };
}

const RIGHTS = {
  edit: { roles: ['editor', 'owner'], refusal: 'You may read messages, but not change them.' },
  pause: { roles: ['owner'], refusal: 'Only the owner may pause or resume a destination.' },
};

export type Right = keyof typeof RIGHTS;

export function may({ role }: Viewer, right: Right): boolean {
  return RIGHTS[right].roles.includes(role);
}

/** Call it before looking anything up, so that the refusal is the same whether or not that exists. */
export function demand(viewer: Viewer, right: Right): void {
  if (!may(viewer, right)) throw new HookpostError('FORBIDDEN', RIGHTS[right].refusal);
}

/** What a viewer does not see counts as if it did not exist. */
export function sees({ types }: Viewer, { type }: { type: string }): boolean {
  return types?.includes(type) ?? true;
}

/** Whether they may hear of what concerns all types, such as why a destination is failing. */
export function seesAll({ types }: Viewer): boolean {
  return types === undefined;
}

/** The types to look in, for a viewer who has asked for one or for any. Undefined stands for all. */
export function typesFor(viewer: Viewer, type?: string): readonly string[] | undefined {
  if (type === undefined) return viewer.types;
  return sees(viewer, { type }) ? [type] : [];
}

/** The settings without the types that the viewer does not see, and the destinations that only those use. */
export function settingsFor(config: Config, viewer: Viewer): Config {
  if (!viewer.types) return config;
  const names = viewer.types.flatMap((type) => destinationsOfType(config, type));
  return {
    ...config,
    types: new Map([...config.types].filter(([type]) => sees(viewer, { type }))),
    destinations: new Map([...config.destinations].filter(([name]) => names.includes(name))),
  };
}
