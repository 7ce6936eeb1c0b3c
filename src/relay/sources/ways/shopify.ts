import { hasHmac, type Way } from '../way.js';

export const shopify: Way = {
  isSignedWith: (key, { header, body }) =>
    hasHmac([header('x-shopify-hmac-sha256')], { key, body }, 'base64'),
  namesOf: ({ header }) => ({ id: header('x-shopify-webhook-id'), kind: header('x-shopify-topic') }),
  summary: {
    subject: ['name', 'title'],
    id: ['id'],
    total: ['total_price'],
    currency: ['currency'],
    status: ['financial_status', 'status'],
    email: ['email', 'customer.email'],
  },
};
