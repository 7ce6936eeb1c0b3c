// Inputs as HTML, for the form that `init` and `dev` make and for the relay's error page.
import { html } from 'hono/html';
import type { Control } from '../messages/kinds/kind.js';
import type { Html } from '../support/server/page.js';

export interface InputView {
  name: string;
  label: string;
  control: Control;
  required?: boolean;
  /** The text, the chosen options, or `true` for a ticked box. */
  value?: unknown;
  /** A hidden "no" goes with a box, so that it is sent when it is not ticked too. */
  hasTwin?: boolean;
  error?: { id: string; text: string; isFirst: boolean };
  note?: { id: string; text: string };
}

/** The same markup as the script makes of an input with an error. */
export function inputMarkup(view: InputView): Html {
  const lines = [view.error, view.note].map(
    (line) => line && html`<span class="hookpost-error" id="${line.id}">${line.text}</span>`,
  );
  return html`${controlMarkup(view)}${lines}`;
}

/** The attribute without which a form sends only the names of its files. */
export function encodingFor(inputs: readonly Pick<InputView, 'control'>[]): Html | undefined {
  return inputs.some(({ control }) => control.as === 'file')
    ? html` enctype="multipart/form-data"`
    : undefined;
}

function controlMarkup({ name, label, control, required, value, hasTwin, error, note }: InputView): Html {
  const focus = error?.isFirst ? ' autofocus' : '';
  const described = [error?.id, note?.id].filter(Boolean).join(' ');
  const named = html`name="${name}"${error && html` aria-invalid="true"`}${described && html` aria-describedby="${described}"`}${focus}`;
  const common = html`${named}${required ? ' required' : ''}`;
  const caption = html`<span>${label}${required ? html` <abbr aria-hidden="true">*</abbr>` : ''}</span>`;
  const ifChosen = (option: unknown, attribute: string) => ([value].flat().includes(option) ? attribute : '');
  switch (control.as) {
    case 'box': {
      const twin = hasTwin ? html`<input type="hidden" name="${name}" value="no">` : '';
      return html`${twin}<label class="tick"><input type="checkbox" ${common}${ifChosen(true, ' checked')}> ${caption}</label>`;
    }
    case 'menu': {
      const options = control.options.map(
        (option) => html`<option${ifChosen(option, ' selected')}>${option}</option>`,
      );
      return html`<label>${caption} <select ${common}><option></option>${options}</select></label>`;
    }
    case 'boxes': {
      const boxes = control.options.map(
        (option) =>
          html`<label class="tick"><input type="checkbox" ${named} value="${option}"${ifChosen(option, ' checked')}> ${option}</label>`,
      );
      return html`<fieldset><legend>${caption}</legend>${boxes}</fieldset>`;
    }
    case 'file': {
      const accept = control.accept && html` accept="${control.accept}"`;
      return html`<label>${caption} <input type="file" ${common}${accept}${control.multiple ? ' multiple' : ''}></label>`;
    }
    case 'area':
      // Browsers drop one line break after the tag.
      return html`<label>${caption} <textarea rows="5" ${common}>${value ? `\n${value}` : ''}</textarea></label>`;
    case 'line': {
      const attributes = Object.entries(control.attributes).map(([key, each]) => html`${key}="${each}" `);
      return html`<label>${caption} <input ${attributes}${common}${value ? html` value="${value}"` : ''}></label>`;
    }
  }
}

export const FORM_STYLE = `
form { --bad: #b42318; --good: #067647; display: grid; gap: 1rem }
form p { margin: 0 }
label { display: grid; gap: .3rem; font-weight: 600; overflow-wrap: anywhere }
label.tick { display: block; font-weight: 400 }
fieldset { display: grid; gap: .3rem; min-width: 0; border: 0; margin: 0; padding: 0 }
legend { padding: 0 0 .3rem; font-weight: 600 }
input, textarea, select { font: inherit; font-weight: 400; min-width: 0; padding: .6rem .7rem; border: 1px solid #8b90a0; border-radius: 8px; background: Field; color: FieldText }
textarea { resize: vertical }
[type=file] { box-sizing: border-box; width: 100% }
::file-selector-button { font: inherit; margin-inline-end: .6rem }
progress { display: block; width: 100%; accent-color: #4f46e5 }
[type=checkbox] { width: 1.15rem; height: 1.15rem; margin: 0 .3rem 0 0; vertical-align: -.2rem; accent-color: #4f46e5 }
button { font: inherit; font-weight: 600; justify-self: start; padding: .65rem 1.6rem; border: 0; border-radius: 8px; background: #4f46e5; color: #fff; cursor: pointer }
form abbr { color: var(--bad) }
form small { opacity: .8 }
[aria-invalid=true] { border-color: var(--bad); box-shadow: 0 0 0 1px var(--bad) }
.hookpost-error { color: var(--bad); font-weight: 600; margin-top: -.7rem; overflow-wrap: anywhere }
fieldset .hookpost-error { margin-top: 0 }
[data-hookpost-not-loaded] { color: var(--bad); font-weight: 600; animation: hookpost-late 1s step-end }
@keyframes hookpost-late { from { visibility: hidden } }
[data-hookpost-state] [data-hookpost-status] { color: var(--bad); font-weight: 600 }
[data-hookpost-state=sending] [data-hookpost-status] { color: inherit }
[data-hookpost-state=success] [data-hookpost-status] { color: var(--good) }
`;

/** For a page whose `color-scheme` is `light dark`. */
export const DARK_FORM_STYLE = `@media (prefers-color-scheme: dark) { form { --bad: #fda29b; --good: #75e0a7 } }
`;
