// Any sender that puts the secret itself into a header, as GitLab does.
import { safeEqual } from '../../../support/hash.js';
import { namesBySettings, type Way } from '../way.js';

export const token: Way = {
  isSignedWith(secret, request, { header = '' }) {
    const given = request.header(header);
    return safeEqual(given, secret) || safeEqual(given.replace(/^Bearer +/i, ''), secret);
  },
  namesOf: namesBySettings,
};
