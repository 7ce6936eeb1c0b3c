// The script that a page loads with one tag. It takes over every <form data-hookpost="TYPE">.
import { renewToken } from './captcha.js';
import { type Client, createClient } from './client.js';
import type { SendError } from './error.js';
import { type Status, settings, show, showErrors, statusOf, typeOf } from './feedback.js';
import { showingProgress, takeOutRefused } from './file-feedback.js';
import type { ClientOptions } from './options.js';

const STATUSES: Record<string, Status> = {
  INVALID: 'invalid',
  THROTTLED: 'wait',
  OFFLINE: 'offline',
  REFUSED: 'refused',
};

const page = window as { hookpost?: Pick<ClientOptions, 'getToken' | 'getAppCheckToken'> };
const tag = document.currentScript as HTMLScriptElement;
let client: Client | undefined;
const busyUntil = new WeakMap<HTMLFormElement, number>();

function connect(): Client {
  const { emulators = '{}', ...given } = tag.dataset;
  return createClient({
    ...settings,
    // A script that names no project posts to the relay that served it.
    endpoint: given.projectId ? undefined : new URL('.', tag.src).href,
    ...given,
    emulators: JSON.parse(emulators),
    getToken: () => page.hookpost?.getToken?.(),
    getAppCheckToken: () => page.hookpost?.getAppCheckToken?.(),
  });
}

async function submit(form: HTMLFormElement, type: string, submitter: HTMLElement | null): Promise<void> {
  const typed = () => JSON.stringify([...new FormData(form)]);
  const fields = new FormData(form, submitter);
  const sent = typed();
  showErrors(form, []);
  show(form, 'sending');
  busyUntil.set(form, Infinity);
  try {
    client ??= connect();
    const detail = await client.send(type, fields, showingProgress(form));
    // What the visitor typed while it was on its way is not lost. An input named "reset" would hide the method.
    if (typed() === sent) HTMLFormElement.prototype.reset.call(form);
    renewToken(form, settings, type);
    show(form, 'success');
    // The second click of a double click may come only now, on a form that is empty again.
    busyUntil.set(form, Date.now() + 500);
    form.dispatchEvent(new CustomEvent('hookpost:sent', { detail, bubbles: true }));
    const next = form.getAttribute('data-next');
    if (next) location.assign(next);
  } catch (error) {
    busyUntil.set(form, 0);
    const { code, errors, retryAfter } = error as SendError;
    const status = STATUSES[code] ?? 'error';
    renewToken(form, settings, type, error as SendError);
    takeOutRefused(form, errors);
    console.error(error, JSON.stringify(errors));
    show(form, status, status === 'invalid' ? showErrors(form, errors) : '', retryAfter);
  }
}

// On the document, so that forms added later work too.
document.addEventListener('submit', (event) => {
  const form = event.target as HTMLFormElement;
  const type = typeOf(form);
  if (!type || event.defaultPrevented) return;
  event.preventDefault();
  if ((busyUntil.get(form) ?? 0) < Date.now()) void submit(form, type, event.submitter);
});

const prepare = () => document.querySelectorAll<HTMLFormElement>('form[data-hookpost]').forEach(statusOf);
prepare();
document.addEventListener('DOMContentLoaded', prepare);
