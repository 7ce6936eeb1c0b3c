// What `--help` says. Each command's code is loaded only when it runs, which keeps every start quick.
import type { Invocation } from './invocation.js';

interface Definition {
  /** The name, and the arguments in commander's notation. */
  usage: string;
  summary: string;
  options?: Record<string, string>;
  /** The flags whose values make a list. */
  repeatable?: string[];
  examples: string[];
  /** `run` resolves to the exit status; nothing means 0. */
  load(): Promise<{ run(invocation: Invocation<never>): Promise<unknown> }>;
}

const JSON_OPTION = { '--json': 'print JSON' };
const URL_OPTION = { '--url <url>': 'the public address of `hookpost serve` (required)' };
const TYPES_OPTION = { '--type <type>': 'only this type; may be repeated' };
const YES_OPTION = { '-y, --yes': 'do not ask first' };
const SCRIPT_OPTION = { '--script <file>': 'where the browser script goes (default: public/hookpost.js)' };
const PORT_OPTION = { '--port <number>': 'instead of PORT, which defaults to 3000' };

export const DEFINITIONS: Definition[] = [
  {
    usage: 'init',
    summary: 'start a project in this folder; never overwrites a file',
    options: {
      '--queue <kind>': 'sqlite (one machine, the default) or firestore (no back end)',
      '--origin <url>': "for sqlite: the address of the form's site",
      '--url <url>': 'for sqlite: the public address of `hookpost serve`',
      '--project-id <id>': 'for firestore: the Firebase project',
      '--api-key <key>': 'for firestore: the public web API key, unless `deploy` is to fill it in',
      '-y, --yes': 'ask nothing, and take the defaults',
    },
    examples: [
      'init',
      'init --queue sqlite --origin https://example.com --url https://forms.example.com',
      'init --queue firestore --project-id my-site',
    ],
    load: () => import('./commands/init.js'),
  },
  {
    usage: 'dev',
    summary: 'try it on this machine: example forms, the postman, a preview of each post and the inbox',
    options: { '--firebase': 'use the Firestore and Auth emulators instead of SQLite', ...PORT_OPTION },
    examples: ['dev', 'dev --firebase'],
    load: () => import('./commands/dev.js'),
  },
  {
    usage: 'serve',
    summary: 'run the HTTP relay, the inbox, the Slack app and the postman',
    options: { '--no-postman': 'only take messages in', ...PORT_OPTION },
    examples: ['serve', 'serve --no-postman --port 8080'],
    load: () => import('./commands/serve.js'),
  },
  {
    usage: 'postman',
    summary: 'deliver messages, as a worker or once',
    options: { '--once': 'deliver what is due, and exit' },
    examples: ['postman', 'postman --once'],
    load: () => import('./commands/postman.js'),
  },
  {
    usage: 'inbox',
    summary: 'read and steer the messages in a browser; prints a sign-in link',
    options: {
      '--port <number>': 'where it listens on this machine (default: 3001, or else a free one)',
      '--url <url>': 'only print a link for the `hookpost serve` at this address',
      '--as <name>': 'a link for one of inbox.members; by default, for relay.url',
      '--sign-out': 'sign every browser out',
    },
    examples: ['inbox', 'inbox --url https://forms.example.com', 'inbox --as ana', 'inbox --sign-out'],
    load: () => import('./commands/inbox.js'),
  },
  {
    usage: 'generate',
    summary: 'write the Firestore rules, indexes and browser script from the settings',
    options: SCRIPT_OPTION,
    examples: ['generate', 'generate --script static/hookpost.js'],
    load: () => import('./commands/generate.js'),
  },
  {
    usage: 'deploy',
    summary: 'set up Firebase: the database, rules, indexes, anonymous sign-in and the browser script',
    options: {
      '--project <id>': 'instead of FIREBASE_PROJECT_ID, or the one in your page',
      '--location <id>': 'for a new database, such as eur3 or nam5; it cannot be changed later',
      ...SCRIPT_OPTION,
      '--dry-run': 'only say what it would do',
      ...YES_OPTION,
    },
    examples: ['deploy', 'deploy --dry-run', 'deploy --project my-site --location eur3 --yes'],
    load: () => import('./commands/deploy.js'),
  },
  {
    usage: 'doctor',
    summary: 'check the settings, the queue, the rules and the destinations',
    options: {
      '--page <url-or-file>': "instead, compare that page's forms with the settings; may be repeated",
      '--send-test': 'also post a test message straight to each destination',
      '--as-visitor': 'also send one the way that a visitor does, and follow it to each destination',
      '--type <type>': 'as a visitor: the type of that message',
      '--wait <duration>': 'as a visitor: how long a postman may take, such as 10m',
      '--api-key <key>': 'as a visitor: the web API key, if no page in public/ has it',
      '--app-check <token>': 'as a visitor: an App Check token, where that is enforced',
      ...JSON_OPTION,
    },
    repeatable: ['--page'],
    examples: [
      'doctor',
      'doctor --page https://example.com/contact',
      'doctor --as-visitor',
      'doctor --as-visitor --type quote --wait 10m',
    ],
    load: () => import('./commands/doctor.js'),
  },
  {
    usage: 'send <type>',
    summary: 'queue a message, and print its id',
    options: {
      '--field <name=value>': 'one field, or name=@PATH for a file; may be repeated',
      '--file <file>': 'a JSON object of fields; - for standard input',
      '--id <id>': 'the same id twice is one message',
    },
    repeatable: ['--field'],
    examples: [
      'send contact --field name=Ada --field message="Hello"',
      'send slack --file report.json --id report-42',
    ],
    load: () => import('./commands/send.js'),
  },
  {
    usage: 'status',
    summary: 'show counts, the last postman run and the state of each destination',
    options: JSON_OPTION,
    examples: ['status', 'status --json'],
    load: () => import('./commands/status.js'),
  },
  {
    usage: 'list',
    summary: 'list messages, the newest first',
    options: {
      '--state <state>': 'pending, delivered, failed or spam',
      '--type <type>': 'only this type',
      '--since <time>': 'a date, or an age such as 7d',
      '--until <time>': 'a date, or an age such as 1h',
      '--search <words>': 'only messages with all these words',
      '--limit <number>': 'messages on a page (default: 50)',
      '--after <id>': 'the page after the one that ended with this id',
      ...JSON_OPTION,
    },
    examples: ['list --state failed', 'list --search ada@example.com --since 14d'],
    load: () => import('./commands/list.js'),
  },
  {
    usage: 'show <id>',
    summary: 'show a message and its attempts',
    options: JSON_OPTION,
    examples: ['show 7k2m9q4x1c8v5b3n6z0w'],
    load: () => import('./commands/show.js'),
  },
  {
    usage: 'retry [id...]',
    summary: 'revive failed messages, release spam, or make a pending message due now',
    options: { '--all': 'every failed message' },
    examples: ['retry 7k2m9q4x1c8v5b3n6z0w', 'retry --all'],
    load: () => import('./commands/retry.js'),
  },
  {
    usage: 'mark <as> <id...>',
    summary: 'mark messages as spam, not-spam, handled or not-handled; not-spam releases a held one',
    examples: ['mark spam 7k2m9q4x1c8v5b3n6z0w', 'mark not-spam 7k2m9q4x1c8v5b3n6z0w'],
    load: () => import('./commands/mark.js'),
  },
  {
    usage: 'relearn',
    summary: 'have the spam learner learn anew from the stored messages, and say what it knows',
    options: { '--forget-deleted': 'leave out, for good, the marked spam that has been deleted' },
    examples: ['relearn', 'relearn --forget-deleted'],
    load: () => import('./commands/relearn.js'),
  },
  {
    usage: 'pause <destination>',
    summary: 'stop posting to a destination; messages still come in',
    examples: ['pause support'],
    load: () => import('./commands/pause.js'),
  },
  {
    usage: 'resume <destination>',
    summary: 'post to a paused or held destination again, at once',
    examples: ['resume support'],
    load: () => import('./commands/resume.js'),
  },
  {
    usage: 'export',
    summary: "write every message, or one sender's, to standard output",
    options: {
      '--format <format>': 'jsonl (the default), which has everything, or csv for a spreadsheet',
      '--sender <who>': 'only those of this email address or Firebase user id',
      ...TYPES_OPTION,
    },
    repeatable: ['--type'],
    examples: [
      'export > backup.jsonl',
      'export --format csv --type contact > messages.csv',
      'export --sender ada@example.com > ada.jsonl',
    ],
    load: () => import('./commands/export.js'),
  },
  {
    usage: 'import <file>',
    summary: "restore what `export` wrote, or take another service's CSV as history; - reads standard input",
    options: {
      '--type <type>': 'for a CSV: the type of its messages (required)',
      '--spam': 'for a CSV: mark them as spam',
      '--dry-run': 'for a CSV: only show how each column is read',
      '--day-first': 'for a CSV: 01/02/2026 is in February',
      '--month-first': 'for a CSV: 01/02/2026 is in January',
      '--zone <zone>': 'for a CSV: the time zone of times that name none (default: UTC)',
      '--date-column <heading>': 'for a CSV: the column that says when a row was sent',
      '--encoding <name>': 'for a CSV that is not UTF-8, UTF-16 or Western text, as in shift_jis',
    },
    examples: ['import backup.jsonl', 'import formspree.csv --type contact --dry-run'],
    load: () => import('./commands/import.js'),
  },
  {
    usage: 'backup <file>',
    summary: 'on SQLite, copy the whole queue to a new file, while Hookpost runs',
    examples: ['backup backup.db'],
    load: () => import('./commands/backup.js'),
  },
  {
    usage: 'delete <id...>',
    summary: 'delete these messages, in any state',
    options: YES_OPTION,
    examples: ['delete 7k2m9q4x1c8v5b3n6z0w'],
    load: () => import('./commands/delete.js'),
  },
  {
    usage: 'purge',
    summary: "delete old finished messages, or all of one sender's",
    options: {
      '--older-than <age>': 'delivered, failed and spam messages older than this, such as 90d',
      '--sender <who>': 'an email address or a Firebase user id',
      ...TYPES_OPTION,
      '--dry-run': 'only count them',
      ...YES_OPTION,
    },
    repeatable: ['--type'],
    examples: ['purge --older-than 90d --dry-run', 'purge --sender ada@example.com --yes'],
    load: () => import('./commands/purge.js'),
  },
  {
    usage: 'manifest',
    summary: "print the Slack app's manifest",
    options: URL_OPTION,
    examples: ['manifest --url https://forms.example.com'],
    load: () => import('./commands/manifest.js'),
  },
  {
    usage: 'connect <destination>',
    summary: 'print a short-lived link that connects a destination to a Slack channel',
    options: URL_OPTION,
    examples: ['connect support --url https://forms.example.com'],
    load: () => import('./commands/connect.js'),
  },
];
