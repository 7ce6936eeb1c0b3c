import type { AnyBlock, ContextBlock } from '@slack/types';
import type { Config } from '../config/config.js';
import { ACTIONS, BLOCK_PREFIX } from '../layout/buttons.js';
import { escapeSlack, slackDate } from '../layout/slack.js';
import { markMessage } from '../operations/mark.js';
import { retryFailed } from '../operations/retry.js';
import type { Click, Mark } from '../queue/message.js';
import type { Store } from '../queue/store.js';
import { MINUTE } from '../support/duration.js';
import { plural } from '../support/text.js';
import type { ActionContext, SlackCommand, SlackReply } from './command.js';
import { asOperator } from './operator.js';

export function buttonActions(config: Config, store: Store): SlackCommand['actions'] {
  const marking = (as: Mark['as']) => (context: ActionContext) =>
    asOperator(context, (click) => mark(store, context, { as, ...click }));
  return {
    [ACTIONS.handled]: marking('handled'),
    [ACTIONS.spam]: marking('spam'),
    [ACTIONS.retry]: (context) =>
      asOperator(context, async (click) => {
        const count = await retryFailed(config, store, { click });
        if (!count) return 'No failed messages are left.';
        const words = `${plural(count, 'message')} retried`;
        const replace = async (block: AnyBlock) =>
          block.type === 'actions' ? note(block, words, click) : block;
        return (await rewrite(context, replace)) ?? `${words}.`;
      }),
  };
}

async function mark(store: Store, context: ActionContext, given: Mark): Promise<SlackReply> {
  const markOf = async (id: string) => (await store.get(id))?.hookpost?.mark;
  const first = await markMessage(store, context.value, given);
  const { as, by, name, at } = (await markOf(context.value)) ?? given;
  const words = `Message ${context.value} is ${first ? 'now' : 'already'} marked ${as} by ${name ?? by}.`;
  // The first click's update is on its way. If buttons are still there much later, it was lost.
  if (!first && given.at - at < MINUTE) return words;

  // The click carries the post as its user saw it, so other messages' marks are read anew, or this would undo them.
  const updated = await rewrite(context, async (block) => {
    const [button] = 'elements' in block && block.type === 'actions' ? block.elements : [];
    const own = block.block_id?.startsWith(BLOCK_PREFIX) && button && 'value' in button && button.value;
    const found = own && (await markOf(own));
    return found ? note(block, found.as === 'spam' ? 'Marked as spam' : 'Handled', found) : block;
  });
  return updated ?? words;
}

async function rewrite(
  { message }: ActionContext,
  replace: (block: AnyBlock) => Promise<AnyBlock>,
): Promise<SlackReply | undefined> {
  if (!message?.blocks.length) return undefined;
  return {
    text: message.text,
    blocks: await Promise.all(message.blocks.map(replace)),
    replaceOriginal: true,
  };
}

function note({ block_id }: AnyBlock, what: string, { by, at }: Click): ContextBlock {
  const text = `${what} by <@${escapeSlack(by)}> · ${slackDate(at)}`;
  return { type: 'context', block_id, elements: [{ type: 'mrkdwn', text, verbatim: true }] };
}
