// A freelancer's Hookpost with two clients: a dentist, whose type is `appointment`, and a bakery, whose is `order`.
import { hostInbox, request, signIn } from './inbox.js';
import { startMail } from './mail.js';
import { setUp } from './world.js';

export const RELAY_URL = 'https://forms.studio.example';

const FIELDS = { name: { kind: 'text' }, email: { kind: 'email' }, message: { kind: 'text' } };

const MEMBERS = {
  ana: { email: 'Ana Silva <ana@dentist.example>', types: ['appointment'], role: 'editor' },
  rita: { email: 'rita@dentist.example', types: ['appointment'] },
  bo: { email: 'bo@bakery.example', types: ['order'], role: 'editor' },
  sam: { email: 'sam@studio.example', role: 'editor' },
};

/** `edit` may change the settings in place. */
export function teamSettings(mail, edit = () => {}) {
  return (slack) => {
    const chat = (name) => ({ url: slack.url(name), rate: 0 });
    const settings = structuredClone({
      destinations: {
        practice: chat('practice'),
        bakery: chat('bakery'),
        mail: mail.settings({ to: 'sam@studio.example' }),
      },
      types: {
        appointment: { to: ['practice'], fields: { ...FIELDS, scan: { kind: 'file' } } },
        order: { to: ['bakery'], fields: { ...FIELDS, cake: { kind: 'text' }, sketch: { kind: 'file' } } },
      },
      relay: { url: RELAY_URL, perIpPerMinute: 0 },
      inbox: { mailVia: 'mail', members: MEMBERS },
    });
    edit(settings, slack);
    return settings;
  };
}

export const linkIn = ({ text }) => /https?:\S+\/inbox\/sign-in\S+/.exec(text)[0];

/** A world with a mail server and an inbox, and no postman. */
export async function setUpTeam(kind, edit) {
  const mail = await startMail();
  const world = await setUp(kind, teamSettings(mail, edit));
  world.inbox = await hostInbox(world);
  return Object.assign(world, {
    mail,
    /** Without a name, the owner. */
    async as(name) {
      const link = name ? (await world.cli('inbox', '--as', name)).stdout.trim() : await world.inbox.link();
      return signIn(link, { server: world.inbox.url });
    },
    ask: (email, next = '', headers = {}) =>
      request(`${world.inbox.url}/inbox/sign-in`, { form: { email, next }, ...headers }),
    write: async (type, message, more) =>
      (
        await world.queue.enqueue({
          type,
          payload: { name: 'Vera', email: 'vera@example.com', message },
          ...more,
        })
      ).id,
    /** Gives an inbox on the same queue under changed settings. */
    async restart(change) {
      await world.configure(teamSettings(mail, change));
      return hostInbox(world);
    },
  });
}

/** Sends one of the forms of a message's page. */
export function writeOn(reader, id, action, text, key = 'key') {
  return reader.post(`/messages/${id}/notes`, Object.entries({ action, text, key }));
}
