// Slash commands and button clicks, from a verified body to an answer within Slack's three seconds.
import type { AnyBlock } from '@slack/types';
import * as z from 'zod';
import type { Config } from '../config/config.js';
import { isFirst, type Sighting } from '../records/kinds/seen.js';
import type { Records } from '../records/records.js';
import { withDeadline } from '../support/async/clock.js';
import { codeOf, safeReason } from '../support/errors.js';
import type { Log } from '../support/log.js';
import { excerpt, plural } from '../support/text/text.js';
import {
  type Answer,
  type CommandContext,
  type SlackCommand,
  type SlackReply,
  toSlackBody,
  UsageError,
  usageOf,
} from './command.js';
import type { Replier } from './replier.js';
import { MAX_COMMAND_TEXT, parseCommandText } from './text/command-text.js';

const ANSWER_WITHIN = 2000;

export interface Interaction {
  config: Config;
  records: Records;
  log: Log;
  replier: Replier;
  commands: readonly SlackCommand[];
  sighting: Sighting;
  receivedAt: number;
}

const acknowledge = (reply?: SlackReply) => (reply ? Response.json(toSlackBody(reply)) : new Response(null));

export async function onCommand(interaction: Interaction, form: URLSearchParams): Promise<Response> {
  const field = (name: string) => form.get(name) ?? '';
  const command = interaction.commands.find(({ name }) => name === field('command').toLowerCase());
  if (!command) return acknowledge(`This app has no command ${excerpt(field('command'), 40)}.`);
  if (field('text').length > MAX_COMMAND_TEXT)
    return acknowledge(`That is too long. A command takes at most ${plural(MAX_COMMAND_TEXT, 'character')}.`);
  const input = parseCommandText(field('text'));
  if (input.text.toLowerCase() === 'help') return acknowledge(usageOf(command, command.description));

  const user = { id: field('user_id'), name: field('user_name') };
  const context = contextOf(interaction, field('response_url'), {
    user,
    channelId: field('channel_id'),
    teamId: field('team_id'),
  });
  const answering = guarded(interaction, command, async () => {
    const args = command.parse(input);
    if (args === undefined)
      return usageOf(command, input.text ? 'That did not look right.' : command.description);
    return once(interaction, () => command.run(args, context));
  });
  try {
    return acknowledge(await inSlacksTime(interaction, answering));
  } catch {
    interaction.replier.inBackground(replyLate(context, answering));
    return acknowledge('Working on it…');
  }
}

const withId = z.object({ id: z.string() }).nullish();

const click = z.object({
  type: z.literal('block_actions'),
  user: z.object({ id: z.string(), username: z.string().optional(), name: z.string().optional() }),
  team: withId,
  channel: withId,
  response_url: z.string().default(''),
  message: z
    .object({ text: z.string().default(''), blocks: z.array(z.custom<AnyBlock>(Boolean)).default([]) })
    .optional(),
  actions: z.tuple([z.object({ action_id: z.string(), value: z.string().default('') })], z.unknown()),
});

/** Slack ignores the body of this answer, so every result goes through `response_url`. */
export async function onClick(interaction: Interaction, payload: unknown): Promise<Response> {
  const { data } = click.safeParse(payload);
  if (!data) return acknowledge();
  const [{ action_id: actionId, value }] = data.actions;
  const command = interaction.commands.find(({ actions = {} }) => Object.hasOwn(actions, actionId));
  if (!command) return acknowledge();

  const user = { id: data.user.id, name: data.user.username ?? data.user.name ?? '' };
  const context = contextOf(interaction, data.response_url, {
    user,
    channelId: data.channel?.id ?? '',
    teamId: data.team?.id ?? '',
  });
  const act = () => command.actions?.[actionId]?.({ ...context, value, message: data.message });
  const answering = guarded(interaction, command, () => once(interaction, act));
  const replying = replyLate(context, answering);
  interaction.replier.inBackground(replying);
  // A serverless host may freeze the process once it has answered, so quick work is finished first.
  await inSlacksTime(interaction, replying).catch(() => {});
  return acknowledge();
}

/** Does nothing for a replay. */
async function once({ records, sighting }: Interaction, handle: () => Answer): Promise<Awaited<Answer>> {
  if (await isFirst(records, sighting)) return handle();
}

/** Rejects when it is time to answer Slack. The work itself goes on. */
function inSlacksTime<Result>({ receivedAt }: Interaction, work: Promise<Result>): Promise<Result> {
  return withDeadline(work, receivedAt + ANSWER_WITHIN - Date.now());
}

async function replyLate(context: CommandContext, answering: Promise<SlackReply | undefined>): Promise<void> {
  const reply = await answering;
  if (reply) await context.reply(reply);
}

function contextOf(
  { config, replier, receivedAt }: Interaction,
  responseUrl: string,
  origin: Pick<CommandContext, 'user' | 'channelId' | 'teamId'>,
): CommandContext {
  let uses = 0;
  return {
    ...origin,
    isOperator: config.slackApp.operators.includes(origin.user.id),
    reply(reply) {
      const notesKey = typeof reply === 'string' ? undefined : reply.notesKey;
      return replier.send(
        { event: 'reply', url: responseUrl, body: toSlackBody(reply), notesKey, uses: uses++ },
        receivedAt,
      );
    },
  };
}

async function guarded(
  { log }: Interaction,
  command: SlackCommand,
  handle: () => Promise<Awaited<Answer>>,
): Promise<SlackReply | undefined> {
  try {
    return (await handle()) ?? undefined;
  } catch (error) {
    if (error instanceof UsageError) return usageOf(command, error.message);
    log.error({ command: command.name, reason: safeReason(error) }, 'A Slack command failed');
    const what =
      codeOf(error) === 'QUEUE_UNAVAILABLE' ? 'the queue cannot be reached' : 'something went wrong';
    return `Sorry, ${what}. Please try again in a moment.`;
  }
}
