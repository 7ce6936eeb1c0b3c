import { SignIns } from '../../access/sign-ins.js';
import type { Viewer } from '../../access/viewer.js';
import { type Config, typeNamed } from '../../config/config.js';
import { fit, type Run, runsOf, sliceRuns, textOf } from '../../destinations/runs.js';
import { escapeSlack, richText } from '../../destinations/slack/layout.js';
import { gistOf, toCard } from '../../messages/cards/card.js';
import { explainSwitch, pauseDestination, resumeDestination } from '../../operations/destinations/pause.js';
import { explainEach } from '../../operations/messages/effects.js';
import { findMessage, searchMessages } from '../../operations/messages/find.js';
import { MARKINGS, markMessages } from '../../operations/messages/mark.js';
import { retryFailed, retryMessages } from '../../operations/messages/retry.js';
import { sendMessage } from '../../operations/messages/send.js';
import { fateRows, viewOf } from '../../operations/messages/view.js';
import { explainState } from '../../operations/status/destination.js';
import { readStatus, statusRows } from '../../operations/status/status.js';
import type { Store } from '../../queue/store.js';
import { recordsOf } from '../../records/records.js';
import { excerpt, plural } from '../../support/text/text.js';
import { defineCommand, type SlackReply, UsageError } from '../command.js';
import type { CommandText } from '../text/command-text.js';
import { unquoted } from '../text/quotes.js';
import { buttonActions } from './buttons.js';
import { asOperator } from './operator.js';
import { entriesOf } from './send-entries.js';

/** How many words follow each verb. `send` takes any more. */
const VERBS = {
  status: 0,
  inbox: 0,
  failed: 0,
  spam: 0,
  show: 1,
  retry: 1,
  mark: 2,
  pause: 1,
  resume: 1,
  send: 2,
};

type Words = [first: string, second: string];

/** What one reply shows of a long message. */
const MOST_TEXT = 7000;

export function hookpostCommand(config: Config, store: Store) {
  /** For operators only. Anyone may ask for the status. */
  const operations: Record<
    Exclude<keyof typeof VERBS, 'status'>,
    (words: Words, viewer: Viewer, input: CommandText) => Promise<SlackReply>
  > = {
    inbox: (_, viewer) => inboxLink(config, store, viewer),
    failed: (_, viewer) => latest(config, store, viewer, 'failed'),
    spam: (_, viewer) => latest(config, store, viewer, 'spam'),
    show: ([id], viewer) => show(config, store, viewer, id),
    retry: async ([id], viewer) =>
      id.toLowerCase() === 'all'
        ? `Revived ${plural(await retryFailed(config, store, viewer), 'failed message')}.`
        : explainEach(await retryMessages(config, store, viewer, [id])),
    async mark([given, id], viewer) {
      const marking = MARKINGS.find((each) => each === given.toLowerCase());
      if (!marking) throw new UsageError(`The mark must be one of ${MARKINGS.join(', ')}.`);
      return explainEach(await markMessages(config, store, viewer, marking, [id]));
    },
    pause: ([name], viewer) => pauseDestination(config, store, viewer, name).then(explainSwitch),
    resume: ([name], viewer) => resumeDestination(config, store, viewer, name).then(explainSwitch),
    async send([type], _, input) {
      const entries = entriesOf(type, typeNamed(config, type), input);
      return `Queued as ${await sendMessage(config, store, type, entries)}.`;
    },
  };

  return defineCommand({
    name: '/hookpost',
    description: 'See and steer the message queue.',
    usage: [
      '/hookpost status – counts, and the state of each destination',
      '/hookpost inbox – a link that signs you in to the inbox',
      '/hookpost failed – the latest failed messages',
      '/hookpost spam – the latest spam, and why it is held',
      '/hookpost show ID – one message and what became of it',
      '/hookpost retry ID|all – send failed messages again',
      '/hookpost mark spam|not-spam|handled|not-handled ID – not-spam releases a held message',
      '/hookpost pause DEST – stop posting to a destination',
      '/hookpost resume DEST – post to it again',
      '/hookpost send TYPE text – queue a message; field=value or field="two words" may come first',
      '/hookpost help',
    ],
    parse(input) {
      const [first = '', ...typed] = input.tokens.map(({ text }) => unquoted(text));
      const verb = first.toLowerCase() as keyof typeof VERBS;
      if (!Object.hasOwn(VERBS, verb)) return undefined;
      // French quotes stand apart from their word, but in a message they are text.
      const words = verb === 'send' ? typed : typed.filter(Boolean);
      const fits = verb === 'send' ? words.length >= VERBS.send : words.length === VERBS[verb];
      return fits ? { verb, words: [words[0] ?? '', words[1] ?? ''] as Words, input } : undefined;
    },
    run: ({ verb, words, input }, context) =>
      verb === 'status'
        ? status(config, store)
        : asOperator(context, (viewer) => operations[verb](words, viewer, input)),
    actions: buttonActions(config, store),
  });
}

async function status(config: Config, store: Store): Promise<SlackReply> {
  const found = await readStatus(config, store);
  const destinations = found.destinations.map((each) => [each.name, explainState(each)]);
  return [...statusRows(found), ...destinations].map(([label, value]) => `${label}: ${value}`).join('\n');
}

async function inboxLink(config: Config, store: Store, operator: Viewer): Promise<SlackReply> {
  const { url } = config.relay;
  if (!url) return 'Hookpost does not know its public address. The owner can set it as relay.url.';
  const link = await new SignIns(config, recordsOf(store)).createLink(url, operator);
  return {
    text: `<${escapeSlack(link)}|Open the inbox>. The link is yours alone, and works once within ten minutes.`,
  };
}

const LISTS = {
  failed: { none: 'No message has failed.', advice: '/hookpost retry all sends them again.' },
  spam: { none: 'No message is spam.', advice: '/hookpost mark not-spam ID releases one.' },
};

async function latest(
  config: Config,
  store: Store,
  viewer: Viewer,
  state: keyof typeof LISTS,
): Promise<SlackReply> {
  const { messages, next } = await searchMessages(store, viewer, { state }, { limit: 10 });
  if (!messages.length) return LISTS[state].none;
  const runs = messages.flatMap((message): Run[] => {
    const gist = excerpt(gistOf(toCard(message, config.types.get(message.type))), 100);
    const { spamReason, reason = '' } = viewOf(message);
    return [{ text: message.id, bold: true }, { text: ` ${excerpt(spamReason ?? reason, 200)}\n${gist}\n` }];
  });
  const title = `${next ? 'The latest ' : ''}${plural(messages.length, `${state} message`)}`;
  return literally(title, [...runs, { text: LISTS[state].advice }]);
}

async function show(config: Config, store: Store, viewer: Viewer, id: string): Promise<SlackReply> {
  const message = await findMessage(store, viewer, id);
  const view = viewOf(message);
  const card = toCard(message, config.types.get(message.type));
  const attempts = view.attempts
    .slice(-5)
    .map(({ at, destination, result, reason }) =>
      [at, destination, result, reason].filter(Boolean).join(' '),
    );
  const facts = [
    ...fateRows(view),
    ['Written', `${view.createdAt}, ${card.sender}`],
    ...attempts.map((line) => ['Attempt', line]),
  ];
  const rows = [...facts.map(([label = '', value = '']) => ({ label, value })), ...card.rows];
  return literally(`${card.title}, ${message.id}`, runsOf({ ...card, rows }));
}

/** Visitors' text, where it can neither format nor mention. */
function literally(title: string, body: Run[]): SlackReply {
  const runs = [{ text: `${title}\n`, bold: true }, ...body];
  const length = fit(textOf(runs), MOST_TEXT, (text) => escapeSlack(text).length);
  const rest =
    length < textOf(runs).length ? [{ text: '…\nThe hookpost show command prints all of it.' }] : [];
  return {
    text: escapeSlack(excerpt(title, 80)),
    blocks: richText([...sliceRuns(runs, 0, length), ...rest]),
  };
}
