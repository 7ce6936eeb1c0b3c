/** A destination for `postman.alertTo` whose notices a test can read as data. */
export const opsOf = (slack) => ({ kind: 'webhook', url: slack.plainUrl('ops'), rate: 0 });

export const alertsTo = (slack) => slack.to('ops').map(({ body }) => body.payload);
