// Standard Webhooks, also under Svix's names for its headers.
import { textAt } from '../../../messages/event-path.js';
import { after, hasHmac, type Signed, type Way } from '../way.js';

const read = ({ header }: Signed, name: string) => header(`webhook-${name}`) || header(`svix-${name}`);

export const standard: Way = {
  isSignedWith(secret, request) {
    const key = Buffer.from(secret.replace(/^whsec_/, ''), 'base64');
    const lead = `${read(request, 'id')}.${read(request, 'timestamp')}.`;
    const given = after('v1,', read(request, 'signature').split(' '));
    return hasHmac(given, { key, lead, body: request.body }, 'base64');
  },
  signedAt: (request) => read(request, 'timestamp'),
  namesOf: (request, event) => ({ id: read(request, 'id'), kind: textAt(event, 'type') }),
  signsId: true,
};
