// What a form shows while and after it is sent. Everything is set as text, never as markup.
import type { FieldError } from '../../../messages/fields.js';
import { placeholdersOf } from '../../../messages/forms/placeholders.js';
import { fillIn, GENERAL_STATUS, STATUS_WORDS, type Status } from '../../../messages/forms/words.js';
import { keyOf } from '../../../messages/values.js';
import type { ClientOptions } from '../options.js';

/** What `hookpost generate` and the relay wrap around the script. */
declare const HOOKPOST_SETTINGS: ClientOptions | undefined;

export const settings = typeof HOOKPOST_SETTINGS === 'undefined' ? {} : HOOKPOST_SETTINGS;

let noteCount = 0;

/** A screen reader announces changes only in a region that was there before them. */
export function statusOf(form: HTMLFormElement): Element {
  form.querySelector('[data-hookpost-not-loaded]')?.remove();
  const status =
    form.querySelector('[data-hookpost-status]') ?? form.appendChild(document.createElement('p'));
  status.setAttribute('data-hookpost-status', '');
  status.setAttribute('role', 'status');
  return status;
}

export function typeOf(form: HTMLFormElement): string {
  return form.getAttribute('data-hookpost') ?? '';
}

/** The owner's words: an attribute such as `data-success`, or else the type's `words`. */
function ownWords(form: HTMLFormElement, key: string): string | undefined {
  return form.getAttribute(`data-${key}`) ?? settings.typeSettings?.[typeOf(form)]?.words?.[key];
}

/** Words in an attribute are in the page's language, and the type's in their own. */
function languageOf(form: HTMLFormElement, key: string): string | undefined {
  const named = form.hasAttribute(`data-${key}`) ? form.getAttribute('data-lang') : ownWords(form, 'lang');
  return named ?? form.closest<HTMLElement>('[lang]')?.lang;
}

export function show(form: HTMLFormElement, status: Status, more = '', seconds = 0): void {
  const state = GENERAL_STATUS[status] ?? status;
  const words = ownWords(form, status) ?? ownWords(form, state) ?? STATUS_WORDS[status];
  form.setAttribute('data-hookpost-state', state);
  const line = statusOf(form);
  line.textContent = fillIn(words, { seconds }) + more;
  // An input with an error has been brought into view, and says more.
  if (!form.querySelector('.hookpost-error')) line.scrollIntoView({ block: 'nearest' });
}

/** Puts each error beside its input. Returns the words of those that have no visible input. */
export function showErrors(form: HTMLFormElement, errors: FieldError[]): string {
  const inputs = [...form.querySelectorAll<HTMLInputElement>('[name]:not([type=hidden])')];
  for (const note of form.querySelectorAll('.hookpost-error')) {
    for (const input of inputs) if (describe(input, note.id, false)) input.removeAttribute('aria-invalid');
    note.remove();
  }
  let rest = '';
  for (const error of errors) {
    const { field = '', code, message } = error;
    const rule = settings.types?.[typeOf(form)]?.find(({ name }) => name === field);
    const words = fillIn(ownWords(form, code) ?? '', placeholdersOf(error, rule, languageOf(form, code)));
    const own = inputs.filter(({ name }) => keyOf(name) === keyOf(field));
    const last = own.at(-1);
    if (!last) {
      rest += field ? ` ${rule?.label ?? field} ${words || `${message}.`}` : ` ${words || message}`;
      continue;
    }
    const note = document.createElement('span');
    Object.assign(note, {
      className: 'hookpost-error',
      id: `hookpost-error-${++noteCount}`,
      textContent: words || `This field ${message}.`,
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
