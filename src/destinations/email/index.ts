import type { Kind } from '../kind.js';
import { confirmationLayout, type Letter, mailLayout } from './layout.js';
import { checkMailSettings, type MailDestination, mailSettings } from './settings.js';

/** Brings nodemailer with it. */
const load = () => import('./protocol.js');

export const email: Kind<MailDestination> = {
  title: 'Email',
  settings: mailSettings,
  needs: ['url', 'from', 'to'],
  rate: 1,
  digest: false,
  checkSettings: checkMailSettings,
  carrier: (destination) => ({
    layout: destination.confirm ? confirmationLayout : mailLayout,
    layoutForAddress: mailLayout,
    load,
    send: async (letter, target) => (await load()).sendLetter(letter as Letter, destination, target),
    verify: destination.confirm && (async (target) => (await load()).verifyServer(target)),
  }),
  recipients({ to = [], confirm }) {
    if (confirm) return `the visitor: ${confirm.subject}`;
    return to
      .map(({ address }) => address.toLowerCase())
      .sort()
      .join();
  },
  identity: ({ from, to }) => JSON.stringify([from, to]),
  checkUrl({ search }) {
    if (!search) return undefined;
    return {
      result: 'warn',
      finding: 'The options after the ? in its URL are ignored.',
      fix: 'Leave them out.',
    };
  },
  cure: 'Check the user, password and port in its URL, and that the server takes its `from` and `to`.',
  preview: async (letter, destination) =>
    (await import('./preview.js')).previewOf(letter as Letter, destination),
};
