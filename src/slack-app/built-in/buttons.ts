import type { ContextBlock } from '@slack/types';
import { clickOf, type Viewer } from '../../access/viewer.js';
import type { Config } from '../../config/config.js';
import { SLACK_MEMBER_ID } from '../../config/values.js';
import { ACTIONS, isMessageBlock, messageIdOf, RELEASE_ACTIONS } from '../../destinations/slack/buttons.js';
import { slackDate } from '../../destinations/slack/layout.js';
import { explainEach } from '../../operations/messages/effects.js';
import { markFirst, markMessages } from '../../operations/messages/mark.js';
import { retryFailed } from '../../operations/messages/retry.js';
import type { Click, Mark } from '../../queue/message.js';
import type { Store } from '../../queue/store.js';
import { recordNotes, withNotes } from '../../records/kinds/post-notes.js';
import { recordsOf } from '../../records/records.js';
import { plural } from '../../support/text/text.js';
import { MINUTE } from '../../support/units/duration.js';
import type { ActionContext, SlackCommand, SlackReply } from '../command.js';
import { asOperator } from './operator.js';

export function buttonActions(config: Config, store: Store): SlackCommand['actions'] {
  const marking = (as: Mark['as']) => (context: ActionContext) =>
    asOperator(context, (viewer) => mark(config, store, viewer, context, as));
  const release = (context: ActionContext) =>
    asOperator(context, async (viewer) =>
      explainEach(await markMessages(config, store, viewer, 'not-spam', [context.value])),
    );
  return {
    ...Object.fromEntries(RELEASE_ACTIONS.map((action) => [action, release])),
    [ACTIONS.handled]: marking('handled'),
    [ACTIONS.spam]: marking('spam'),
    [ACTIONS.retry]: (context) =>
      asOperator(context, async (viewer) => {
        const count = await retryFailed(config, store, viewer);
        if (!count) return 'No failed messages are left.';
        const words = `${plural(count, 'message')} retried`;
        const { message } = context;
        if (!message?.blocks.length) return `${words}.`;
        const blocks = message.blocks.map((block) =>
          block.type === 'actions' ? note(block.block_id, words, clickOf(viewer)) : block,
        );
        return { text: message.text, blocks, replaceOriginal: true };
      }),
  };
}

async function mark(
  config: Config,
  store: Store,
  viewer: Viewer,
  context: ActionContext,
  asked: Mark['as'],
): Promise<SlackReply> {
  const { value: id, message } = context;
  const given = { as: asked, ...clickOf(viewer) };
  const first = await markFirst(config, store, viewer, id, asked);
  const { as, by, name, at } = (await markOf(store, id)) ?? given;
  const words = `Message ${id} is ${first ? 'now' : 'already'} marked ${as} by ${name ?? by}.`;
  if (!message?.blocks.length) return words;
  // Whoever loses a close race would take the winner's update for their own.
  if (!first && given.at - at < MINUTE) await context.reply(words);

  // The click carries the post as its user saw it, so every mark is read anew, or this would undo some.
  const blockIds = message.blocks.map(({ block_id = '' }) => block_id).filter(isMessageBlock);
  const notesKey = await recordNotes(recordsOf(store), blockIds, () => readNotes(store, blockIds));
  const replacement = await withNotes(recordsOf(store), notesKey, message);
  return { ...replacement, replaceOriginal: true, notesKey };
}

async function markOf(store: Store, id: string): Promise<Mark | undefined> {
  return (await store.get(id))?.hookpost?.mark;
}

async function readNotes(store: Store, blockIds: string[]): Promise<ContextBlock[]> {
  const notes = blockIds.map(async (blockId) => {
    const found = await markOf(store, messageIdOf(blockId));
    return found ? [note(blockId, found.as === 'spam' ? 'Marked as spam' : 'Handled', found)] : [];
  });
  return (await Promise.all(notes)).flat();
}

function note(block_id: string | undefined, what: string, { by, at }: Click): ContextBlock {
  const isMember = SLACK_MEMBER_ID.test(by);
  const text = `${what}${isMember ? ` by <@${by}>` : ''} · ${slackDate(at)}`;
  return { type: 'context', block_id, elements: [{ type: 'mrkdwn', text, verbatim: true }] };
}
