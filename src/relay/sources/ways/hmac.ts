// Any sender that puts the HMAC-SHA-256 of the body into a header.
import { hasHmac, namesBySettings, type Way } from '../way.js';

export const hmac: Way = {
  isSignedWith: (key, request, { header = '', encoding = 'hex' }) =>
    hasHmac([request.header(header).replace(/^sha256=/i, '')], { key, body: request.body }, encoding),
  namesOf: namesBySettings,
};
