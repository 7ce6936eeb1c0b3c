// What a form shows while and after it is sent. Everything is set as text, never as markup.
import type { FieldError } from '../../messages/fields.js';
import { keyOf } from '../../messages/values.js';

const WORDS = {
  sending: 'Sending…',
  success: 'Thank you. Your message has been sent.',
  invalid: 'Please check the form.',
  wait: 'Please wait {seconds} s, and send it again.',
  offline: 'You are offline, or the server cannot be reached. Please send it again later.',
  error: 'Your message could not be sent. Please send it again later.',
};

export type FormState = keyof typeof WORDS;

let noteCount = 0;

/** A screen reader announces changes only in a region that was there before them. */
export function statusOf(form: HTMLFormElement): Element {
  const status =
    form.querySelector('[data-hookpost-status]') ?? form.appendChild(document.createElement('p'));
  status.setAttribute('data-hookpost-status', '');
  status.setAttribute('role', 'status');
  return status;
}

/** A form replaces any of the words with an attribute, such as `data-success`. */
export function show(form: HTMLFormElement, state: FormState, more = '', seconds = 0): void {
  const words = form.getAttribute(`data-${state}`) ?? WORDS[state];
  form.setAttribute('data-hookpost-state', state);
  statusOf(form).textContent = words.replace('{seconds}', String(seconds)) + more;
}

/** Puts each error beside its input. Returns the words of those that have no visible input. */
export function showErrors(form: HTMLFormElement, errors: FieldError[]): string {
  const inputs = [...form.querySelectorAll<HTMLInputElement>('[name]:not([type=hidden])')];
  for (const note of form.querySelectorAll('.hookpost-error')) {
    for (const input of inputs) if (describe(input, note.id, false)) input.removeAttribute('aria-invalid');
    note.remove();
  }
  let rest = '';
  for (const { field = '', message } of errors) {
    const own = inputs.filter(({ name }) => keyOf(name) === keyOf(field));
    const last = own.at(-1);
    if (!last) {
      rest += ` ${field ? `${field} ${message}.` : message}`;
      continue;
    }
    const note = document.createElement('span');
    Object.assign(note, {
      className: 'hookpost-error',
      id: `hookpost-error-${++noteCount}`,
      textContent: `This field ${message}.`,
    });
    (last.closest('label') ?? last).after(note);
    for (const input of own) {
      describe(input, note.id, true);
      input.setAttribute('aria-invalid', 'true');
    }
  }
  form.querySelector<HTMLElement>('[aria-invalid=true]')?.focus();
  return rest;
}

/** Adds or removes one id in `aria-describedby`, and says whether it was there. */
function describe(input: Element, id: string, wanted: boolean): boolean {
  const ids = input.getAttribute('aria-describedby')?.split(' ') ?? [];
  const next = wanted ? [...ids, id] : ids.filter((other) => other !== id);
  if (next.length) input.setAttribute('aria-describedby', next.join(' '));
  else input.removeAttribute('aria-describedby');
  return ids.includes(id);
}
