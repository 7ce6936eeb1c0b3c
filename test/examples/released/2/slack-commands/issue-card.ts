// How issues look in Slack.
import { escapeSlack, type SlackReply } from 'hookpost';
import { type Issue, isAssignee, isAuthor, MOST_LABELS } from './github.js';

type Card = Exclude<SlackReply, string>;

/** The member who sees a card. */
export interface Viewer {
  login: string;
  mayTriage: boolean;
}

const MOST_BODY = 500;
const MOST_FACTS = 1000;
/** Slack takes 25 buttons in a block, each with an `action_id` of its own. */
const BUTTONS_IN_BLOCK = 25;
const labelAction = (index: number) => `issue_label_${index}`;
export const LABEL_ACTIONS = Array.from({ length: BUTTONS_IN_BLOCK }, (_, index) => labelAction(index));

export function lineOf({ html_url: url, number, title, state }: Issue): string {
  return `<${url}|#${number}> ${escapeSlack(title)} (${state})`;
}

export function cardOf(repo: string, issue: Issue, viewer?: Viewer): Card {
  const assignees = issue.assignees?.map(({ login }) => `assigned to ${login}`) ?? [];
  const facts = [repo, issue.user?.login, ...assignees, ...issue.labels.map(({ name }) => name)];
  const buttons = viewer ? buttonsFor(issue, viewer, `${repo}#${issue.number}`) : [];
  return {
    text: lineOf(issue),
    blocks: [
      headingOf(issue),
      { type: 'section', text: plain(issue.body?.trim() || 'No description.', MOST_BODY) },
      { type: 'context', elements: [plain(facts.filter(Boolean).join(' · '), MOST_FACTS)] },
      ...(buttons.length ? [{ type: 'actions', elements: buttons } as const] : []),
    ],
  };
}

function buttonsFor(issue: Issue, { login, mayTriage }: Viewer, value: string) {
  const isOpen = issue.state === 'open';
  const buttons = [];
  if (isOpen && mayTriage && !isAssignee(issue, login)) buttons.push(button('Assign', 'issue_assign', value));
  if (mayTriage) buttons.push(button('Label', 'issue_label', value));
  if (isOpen && (mayTriage || isAuthor(issue, login))) buttons.push(button('Close', 'issue_close', value));
  return buttons;
}

/** A button for each of the repository's labels that the issue lacks. */
export function labelChoice(repo: string, issue: Issue, all: string[]): Card | undefined {
  const names = all.filter((name) => !issue.labels.some((label) => label.name === name));
  if (!names.length) return undefined;
  const value = `${repo}#${issue.number}`;
  const rows = [];
  for (let start = 0; start < names.length; start += BUTTONS_IN_BLOCK) {
    const row = names.slice(start, start + BUTTONS_IN_BLOCK);
    const elements = row.map((name, index) => button(name, labelAction(index), `${value}#${name}`));
    rows.push({ type: 'actions', elements } as const);
  }
  const more =
    all.length < MOST_LABELS ? '' : ` These are from the first ${MOST_LABELS}; GitHub has the rest.`;
  return {
    text: lineOf(issue),
    blocks: [
      headingOf(issue),
      { type: 'context', elements: [plain(`Choose a label to add.${more}`, MOST_FACTS)] },
      ...rows,
      { type: 'actions', elements: [button('Back', 'issue_show', value)] },
    ],
  };
}

function headingOf(issue: Issue) {
  return { type: 'section', text: { type: 'mrkdwn', text: lineOf(issue), verbatim: true } } as const;
}

function button(label: string, actionId: string, value: string) {
  return { type: 'button', text: plain(label, 70), action_id: actionId, value } as const;
}

function plain(words: string, most: number) {
  const characters = [...words];
  const text = characters.length > most ? `${characters.slice(0, most).join('')}…` : words;
  return { type: 'plain_text', text } as const;
}
