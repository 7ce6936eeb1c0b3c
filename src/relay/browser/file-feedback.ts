// What a form shows of its files. The script for settings without a file field is built without it.
import type { FieldError } from '../../messages/fields.js';
import { keyOf } from '../../messages/values.js';
import { statusOf } from './feedback.js';
import type { SendOptions } from './files.js';

/** A bar inside the status line, which the next status replaces. */
export function showingProgress(form: HTMLFormElement): SendOptions | undefined {
  const status = statusOf(form);
  const bar = document.createElement('progress');
  bar.ariaLabel = status.textContent;
  return {
    onProgress(share) {
      bar.value = share;
      bar.textContent = ` ${Math.floor(share * 100)}%`;
      if (!bar.parentNode) status.append(bar);
    },
  };
}

/** Browsers offer no way to take a file out of an input, and the visitor may want to go on without it. */
export function emptyRefusedInputs(form: HTMLFormElement, errors: FieldError[] = []): void {
  for (const input of form.querySelectorAll<HTMLInputElement>('[type=file]')) {
    if (!errors.some(({ field = '', file }) => file && keyOf(field) === keyOf(input.name))) continue;
    input.value = '';
    // The second half of a double click must not do that for them.
    form.addEventListener('click', (click) => click.detail > 1 && click.preventDefault(), { once: true });
  }
}
