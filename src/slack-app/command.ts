import type { AnyBlock } from '@slack/types';
import { plainPost } from '../destinations/slack/layout.js';
import type { CommandText } from './text/command-text.js';

/** A string is shown privately, as it stands. In an object, `text` is mrkdwn: escape what users wrote. */
export type SlackReply =
  | string
  | {
      text: string;
      blocks?: AnyBlock[];
      /** Show it to the whole channel. */
      inChannel?: boolean;
      /** For a click: put it in place of the post that has the button. */
      replaceOriginal?: boolean;
      /** @internal The record of the notes that this replacement must keep up with. */
      notesKey?: string;
    };

export interface CommandContext {
  user: { id: string; name: string };
  channelId: string;
  teamId: string;
  /** Whether the user is in `slackApp.operators`. */
  isOperator: boolean;
  /**
   * One more reply, through `response_url`. It is stored and retried. Slack takes five in 30 minutes.
   * It resolves after the first try, and need not be awaited.
   */
  reply(reply: SlackReply): Promise<void>;
}

export interface ActionContext extends CommandContext {
  /** The clicked button's value. */
  value: string;
  /** The post that has the button. Slack leaves it out for a private one. */
  message?: { text: string; blocks: AnyBlock[] };
}

// biome-ignore lint/suspicious/noConfusingVoidType: a function without a return statement must fit
export type Answer = SlackReply | void | Promise<SlackReply | void>;

export interface SlackCommand<Args = unknown> {
  /** Such as `/deploy`. */
  name: string;
  /** One line for each form of the command. Shown for `help`, and after a mistake. */
  usage: string | string[];
  description?: string;
  /** Return undefined, or throw a `UsageError`, and the user gets the usage. */
  parse(input: CommandText): Args | undefined;
  /** A result that takes more than two seconds follows through `response_url`. */
  run(args: Args, context: CommandContext): Answer;
  /** Handlers for buttons, by `action_id`. */
  actions?: Record<string, (context: ActionContext) => Answer>;
}

/** Infers the type of `run`'s arguments from `parse`. */
export function defineCommand<Args>(command: SlackCommand<Args>): SlackCommand<Args> {
  return command;
}

/** A user's mistake. They see the message, privately, with the command's usage. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

export function usageOf({ usage }: SlackCommand, lead: string | undefined): string {
  return [lead, 'Usage:', ...[usage].flat()].filter(Boolean).join('\n');
}

export function toSlackBody(reply: SlackReply): object {
  if (typeof reply === 'string')
    return { ...plainPost(reply), response_type: 'ephemeral', replace_original: false };
  const { text, blocks, inChannel, replaceOriginal = false } = reply;
  // A replacement keeps the visibility of what it replaces.
  const byDefault = replaceOriginal ? undefined : 'ephemeral';
  return {
    text,
    blocks,
    response_type: inChannel ? 'in_channel' : byDefault,
    replace_original: replaceOriginal,
    unfurl_links: false,
    unfurl_media: false,
  };
}
