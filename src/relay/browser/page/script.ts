// The script that a page loads with one tag. It takes over every <form data-hookpost="TYPE">.
import type { Status } from '../../../messages/forms/words.js';
import { renewToken, withoutToken } from '../captcha.js';
import type { Client } from '../client.js';
import type { SendError } from '../error.js';
import type { ClientOptions } from '../options.js';
import { proveOnTouch } from '../proof/form.js';
import { withoutProof } from '../proof/sending.js';
import { createSender } from '../sender.js';
import { settings, show, showErrors, statusOf, typeOf } from './feedback.js';
import { showingProgress, takeOutRefused } from './file-feedback.js';

const STATUSES: Record<string, Status> = {
  INVALID: 'invalid',
  THROTTLED: 'wait',
  OFFLINE: 'offline',
  REFUSED: 'refused',
};

/** How long a visitor waits without a word, and how long the thanks are safe from another click. */
const PATIENCE = 10_000;

const page = window as { hookpost?: Pick<ClientOptions, 'getToken' | 'getAppCheckToken'> };
const tag = document.currentScript as HTMLScriptElement;
let sender: Client['send'] | undefined;
const sending = new WeakSet<HTMLFormElement>();
/** What a form held once it was sent and emptied, the button that sent it, and when. */
const thanked = new WeakMap<HTMLFormElement, [content: string, button: unknown, time: number]>();

function connect(): Client['send'] {
  const { emulators = '{}', ...given } = tag.dataset;
  return createSender({
    ...settings,
    // A script that names no project posts to the relay that served it.
    endpoint: given.projectId ? undefined : new URL('.', tag.src).href,
    ...given,
    emulators: JSON.parse(emulators),
    getToken: () => page.hookpost?.getToken?.(),
    getAppCheckToken: () => page.hookpost?.getAppCheckToken?.(),
  });
}

/** A text that is the same for as long as the form holds the same. */
function contentOf(form: HTMLFormElement): string {
  return JSON.stringify(
    withoutToken(withoutProof([...new FormData(form)]), settings, typeOf(form)),
    (_, value) =>
      value instanceof File ? value.name && [value.name, value.size, value.lastModified] : value,
  );
}

/** Sends the form, and says so when that takes long. */
async function send(form: HTMLFormElement, type: string, fields: FormData) {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const wait = () => {
    if (form.getAttribute('data-hookpost-state') !== 'sending') show(form, 'sending');
    clearTimeout(timer);
    timer = setTimeout(show, PATIENCE, form, 'slow');
  };
  sender ??= connect();
  wait();
  return sender(type, fields, showingProgress(form, wait)).finally(() => clearTimeout(timer));
}

async function submit(form: HTMLFormElement, type: string, submitter: HTMLElement | null): Promise<void> {
  const sent = contentOf(form);
  // The page's own code may change the form too, which is nothing to tell the visitor.
  let wasTouched = false;
  form.addEventListener(
    'input',
    () => {
      wasTouched = true;
    },
    { once: true },
  );
  showErrors(form, []);
  sending.add(form);
  try {
    const detail = await send(form, type, new FormData(form, submitter));
    const isSame = contentOf(form) === sent;
    const hasUnsent = wasTouched && !isSame;
    // An input named "reset" would hide the method.
    if (isSame) HTMLFormElement.prototype.reset.call(form);
    renewToken(form, settings, type);
    show(form, hasUnsent ? 'changed' : 'success');
    if (!hasUnsent) thanked.set(form, [contentOf(form), submitter, Date.now()]);
    form.dispatchEvent(new CustomEvent('hookpost:sent', { detail, bubbles: true }));
    const next = form.getAttribute('data-next');
    if (next && !hasUnsent) location.assign(next);
  } catch (error) {
    const { code, errors, retryAfter } = error as SendError;
    const status = STATUSES[code] ?? 'error';
    renewToken(form, settings, type, error as SendError);
    takeOutRefused(form, errors);
    console.error(error, JSON.stringify(errors));
    show(form, status, status === 'invalid' ? showErrors(form, errors) : '', retryAfter);
  }
  sending.delete(form);
}

/** Whether sending the form now is a second click, by someone who has not seen the thanks yet. */
function isSecondClick(form: HTMLFormElement, submitter?: HTMLElement | null): boolean {
  const [content, button, time = 0] = thanked.get(form) ?? [];
  return Date.now() < time + PATIENCE && (submitter ?? button) === button && content === contentOf(form);
}

// On the document, so that forms added later work too.
document.addEventListener('submit', (event) => {
  const form = event.target as HTMLFormElement;
  const type = typeOf(form);
  if (!type || event.defaultPrevented) return;
  event.preventDefault();
  if (!sending.has(form) && !isSecondClick(form, event.submitter)) void submit(form, type, event.submitter);
});

// The browser itself would ask for what the emptied form lacks.
document.addEventListener(
  'invalid',
  (event) =>
    isSecondClick((event.target as HTMLInputElement).form as HTMLFormElement) && event.preventDefault(),
  true,
);

proveOnTouch();

const prepare = () => document.querySelectorAll<HTMLFormElement>('form[data-hookpost]').forEach(statusOf);
prepare();
document.addEventListener('DOMContentLoaded', prepare);
