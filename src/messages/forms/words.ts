// Every text that a visitor reads. A type's `words` replace them by these keys.

/** The script's status line. The relay's pages and JSON replies use them too. */
export const STATUS_WORDS = {
  sending: 'Sending…',
  success: 'Thank you. Your message has been sent.',
  changed: 'Your message has been sent, but not what you changed meanwhile. Please send that too.',
  invalid: 'Please check the form.',
  wait: 'Please wait {seconds} s, and send it again.',
  slow: 'The server has not answered yet. Please keep this page open while it is tried again.',
  offline: 'You are offline, or the server cannot be reached. Please send it again later.',
  error: 'Your message could not be sent. Please send it again later.',
  refused: 'Your message could not be sent. Please reach us another way.',
};

export type Status = keyof typeof STATUS_WORDS;

/** The status that another is a case of. That is the form's state, and the owner's words for it stand in. */
export const GENERAL_STATUS: Partial<Record<string, Status>> = {
  changed: 'success',
  slow: 'offline',
  refused: 'error',
  signIn: 'error',
  notLoaded: 'error',
};

export const PAGE_WORDS = {
  lang: 'en',
  notSent: 'Your message was not sent',
  confirm: 'Please check your message, and send it.',
  signIn: 'Please sign in to send this.',
  goBack: "Use your browser's Back button to return to the form.",
  attachAgain: 'Please attach {file} again.',
  notLoaded: 'This form has not loaded, and cannot be sent yet. Please try later, or reach us another way.',
  send: 'Send',
  back: '← {site}',
  requiredNote: '* Required',
};

/** What a visitor can get wrong. The built-in words for these are beside the checks. */
export const PROBLEM_CODES = [
  'REQUIRED_FIELD_EMPTY',
  'REQUIRED_FIELD_MISSING',
  'TYPE_TEXT',
  'TYPE_EMAIL',
  'TYPE_URL',
  'TYPE_TEL',
  'TYPE_NUMERIC',
  'TYPE_DATE',
  'TYPE_BOOLEAN',
  'TYPE_CHOICE',
  'MUST_BE_TRUE',
  'TOO_LONG',
  'OUT_OF_RANGE',
  'UNKNOWN_FIELD',
  'NO_FILE_UPLOADS',
  'TYPE_FILE',
  'FILE_TOO_LARGE',
  'WRONG_FILE_KIND',
  'TOO_MANY_FILES',
  'FILES_FULL',
  'EMPTY',
  'TOO_LARGE',
  'TOO_MANY_FIELDS',
  'CAPTCHA_MISSING',
  'CAPTCHA_FAILED',
  'CAPTCHA_LOW_SCORE',
];

export type Words = Partial<Record<string, string>>;

/** Replaces `{max}` and the like. What has no value stays as it is. */
export function fillIn(text: string, values: object = {}): string {
  return text.replace(
    /\{(\w+)\}/g,
    (placeholder, key) => (values as Record<string, string>)[key] ?? placeholder,
  );
}
