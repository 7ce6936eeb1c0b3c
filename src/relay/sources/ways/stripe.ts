import { textAt } from '../../../messages/event-path.js';
import { after, hasHmac, type Signed, type Way } from '../way.js';

const partsOf = ({ header }: Signed) => header('stripe-signature').split(',');
const signedAt = (request: Signed) => after('t=', partsOf(request))[0] ?? '';
const ofObject = (...keys: string[]) => keys.map((key) => `data.object.${key}`);

export const stripe: Way = {
  isSignedWith: (key, request) =>
    hasHmac(
      after('v1=', partsOf(request)),
      { key, lead: `${signedAt(request)}.`, body: request.body },
      'hex',
    ),
  signedAt,
  namesOf: (_, event) => ({ id: textAt(event, 'id'), kind: textAt(event, 'type') }),
  signsId: true,
  summary: {
    subject: ['type'],
    object: [...ofObject('id'), 'related_object.id'],
    amount_in_smallest_unit: ofObject('amount_total', 'amount_due', 'amount'),
    currency: ofObject('currency'),
    status: ofObject('status'),
    email: ofObject('customer_details.email', 'customer_email', 'receipt_email', 'email'),
    description: ofObject('description'),
  },
};
