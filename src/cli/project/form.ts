import { html } from 'hono/html';
import type { Field } from '../../messages/fields.js';
import { KINDS } from '../../messages/kinds/index.js';
import type { MessageType } from '../../messages/type.js';
import type { Html } from '../../support/page.js';

/** A form for a type. With `relay`, it also works without JavaScript, and has a honeypot. */
export function formOf({ name, fields }: MessageType, relay: string | undefined): Html {
  const action = relay === undefined ? '' : html` action="${relay}/f/${name}"`;
  const honeypot =
    relay === undefined ? '' : html`  <input name="_gotcha" tabindex="-1" autocomplete="off" hidden>\n`;
  return html`<form data-hookpost="${name}" method="post"${action}>
${fields.map((field) => html`  ${inputOf(field)}\n`)}${honeypot}  <button type="submit">Send</button>
</form>`;
}

function inputOf(field: Field): Html {
  const { name, label } = field;
  const common = html`name="${name}"${field.required ? ' required' : ''}`;
  const control = KINDS[field.kind].input(field);
  switch (control.as) {
    case 'box':
      return html`<label class="tick"><input type="checkbox" ${common}> ${label}</label>`;
    case 'menu':
      return html`<label>${label} <select ${common}><option></option>${control.options.map((option) => html`<option>${option}</option>`)}</select></label>`;
    case 'boxes': {
      const boxes = control.options.map(
        (option) =>
          html`<label class="tick"><input type="checkbox" name="${name}" value="${option}"> ${option}</label>`,
      );
      return html`<fieldset><legend>${label}</legend>${boxes}</fieldset>`;
    }
    case 'area':
      return html`<label>${label} <textarea rows="5" ${common}></textarea></label>`;
    case 'line': {
      const attributes = Object.entries(control.attributes).map(([key, value]) => html`${key}="${value}" `);
      return html`<label>${label} <input ${attributes}${common}></label>`;
    }
  }
}

export const FORM_STYLE = `
form { display: grid; gap: 1rem }
label { display: grid; gap: .3rem; font-weight: 600 }
label.tick { display: block; font-weight: 400 }
fieldset { border: 0; margin: 0; padding: 0 }
input, textarea, select { font: inherit; font-weight: 400; min-width: 0; padding: .6rem .7rem; border: 1px solid #8b90a0; border-radius: 8px }
button { font: inherit; font-weight: 600; justify-self: start; padding: .65rem 1.6rem; border: 0; border-radius: 8px; background: #4338ca; color: #fff; cursor: pointer }
[aria-invalid=true] { border-color: #b42318 }
.hookpost-error { color: #b42318; margin-top: -.7rem }
[data-hookpost-status] { margin: 0 }
[data-hookpost-state=success] [data-hookpost-status] { color: #067647 }
`;
