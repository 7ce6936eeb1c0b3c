// A page that cannot know whether a destination is connected speaks only of this link or this attempt.
import { html } from 'hono/html';
import { page } from '../../support/server/page.js';

const STATUS = '“hookpost status” shows which destinations are connected.';
const NEW_LINK = 'To connect one, run “hookpost connect” for a new link.';
const UNCHANGED = 'Nothing has changed, and any earlier connection stays as it was.';
const RETRY = 'To try again, open the link once more, or run “hookpost connect” for a new one.';

const paragraphs = (texts: string[]) => html`${texts.map((text) => html`<p>${text}</p>`)}`;

const say = (status: number, title: string, ...texts: string[]) => page(status, title, paragraphs(texts));

export const connectedPage = (destination: string, channel: string, team: string) =>
  say(200, 'Slack is connected', `Messages for “${destination}” now go to ${channel} in ${team}.`);

export const changedSincePage = (destination: string) =>
  say(
    200,
    'This installation is finished',
    `It connected “${destination}”, whose connection has changed since.`,
    '“hookpost status” shows how it stands now.',
  );

export const workingPage = () =>
  page(
    202,
    'Finishing the installation',
    paragraphs(['Slack has yet to answer. This page reloads itself.']),
    {
      headers: { refresh: '2' },
    },
  );

export const interruptedPage = () =>
  say(503, 'This installation was interrupted', 'It may or may not have finished.', `${STATUS} ${NEW_LINK}`);

export const cancelledPage = () => say(200, 'This installation was cancelled', UNCHANGED, RETRY);

export const failedPage = (reason: string) =>
  say(502, 'This installation did not finish', `Slack did not complete it (${reason}). ${UNCHANGED}`, RETRY);

export const deadLinkPage = () =>
  say(
    403,
    'This link cannot be used',
    'It was used already, has expired or is not valid. An installation that was made with it is not affected.',
    `${STATUS} ${NEW_LINK}`,
  );

export const unknownInstallPage = () =>
  say(
    403,
    'This installation cannot be continued here',
    'It has ended or expired, or it began in another browser. Opening this page has changed nothing.',
    `${STATUS} ${NEW_LINK}`,
  );

export const noClientPage = () =>
  say(
    503,
    'The installation cannot start',
    'Set SLACK_CLIENT_ID and SLACK_CLIENT_SECRET on the server, and reload (SIGHUP) or restart it.',
  );

export const queueDownPage = () =>
  say(503, 'The queue could not be reached', 'Please reload this page in a moment.');
