// What a form shows of its files. The script for settings without a file field is built without it.
import type { FieldError } from '../../../messages/fields.js';
import { keyOf } from '../../../messages/values.js';
import type { SendOptions } from '../options.js';
import { statusOf } from './feedback.js';

/** A bar inside the status line, which the next status replaces. */
export function showingProgress(form: HTMLFormElement, onAdvance: () => void): SendOptions | undefined {
  const status = statusOf(form);
  const bar = document.createElement('progress');
  bar.ariaLabel = status.textContent;
  return {
    onProgress(share) {
      // Each try starts anew from nothing, which is no advance.
      if (share > bar.value) onAdvance();
      bar.value = share;
      bar.textContent = ` ${Math.floor(share * 100)}%`;
      if (!bar.parentNode) status.append(bar);
    },
  };
}

/** Browsers offer no way to take a file out of an input, and the visitor may want to go on without it. */
export function takeOutRefused(form: HTMLFormElement, errors: FieldError[] = []): void {
  const inputs = [...form.querySelectorAll<HTMLInputElement>('[type=file]')];
  const refused = inputs.flatMap((input) => {
    const isOfField = (name = '') => keyOf(name) === keyOf(input.name);
    const names = errors.flatMap(({ field, file }) => (file && isOfField(field) ? file : []));
    return refusedAmong(inputs.filter(({ name }) => isOfField(name)).flatMap(filesIn), names);
  });
  if (!refused.length) return;
  for (const input of inputs) {
    const kept = new DataTransfer();
    for (const file of filesIn(input)) if (!refused.includes(file)) kept.items.add(file);
    input.files = kept.files;
  }
  // The second half of a double click must not send it without them.
  const ignoreSecond = (click: MouseEvent) => {
    if (click.detail > 1) click.preventDefault();
  };
  form.addEventListener('click', ignoreSecond, { once: true });
}

function filesIn(input: HTMLInputElement): File[] {
  return [...(input.files ?? [])];
}

/** None, where the names do not tell which: two files may have one name, and the relay cleans names. */
function refusedAmong(files: File[], names: string[]): File[] {
  if (names.length === files.length) return files;
  const named = files.filter(({ name }) => names.includes(name) || names.includes(name.normalize()));
  return named.length === names.length ? named : [];
}
