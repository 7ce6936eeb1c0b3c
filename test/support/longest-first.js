import { BaseSequencer } from 'vitest/node';

/** These take long, and most of them by waiting. One that started last would leave the cores idle. */
const LONG = [
  'postman/outages',
  'simulation/simulation',
  'files/intake',
  'postman/faults',
  'postman/workers',
  'postman/waits',
  'postman/pacing',
  'browser/inbox',
  'browser/inbox-looks',
  'cli/as-visitor',
];

const isLong = ({ moduleId }) => LONG.some((name) => moduleId.endsWith(`/test/${name}.test.js`));

/** Vitest goes by the times of its last run, and a fresh clone has had none. */
export class LongestFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).sort((a, b) => isLong(b) - isLong(a));
  }
}
