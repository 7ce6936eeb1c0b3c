import { rateOf } from '../support/intake.js';

export const title = 'HTTP intake on SQLite, 50 connections, requests a second';

export const round = async () => ({
  'bare intake': await rateOf('bare.db', ({ baseline }) => baseline('bare-intake')),
  'serve --no-postman': await rateOf('queue.db', ({ hookpost }) => hookpost('serve', '--no-postman')),
  serve: await rateOf('queue.db', ({ hookpost }) => hookpost('serve')),
});

export const targets = [
  { of: 'serve --no-postman', over: 'bare intake', least: 1 },
  { of: 'serve', over: 'bare intake', least: 1 },
];
