import { PROOF_INPUT } from '../../../spam/proof.js';
import { settings, typeOf } from '../page/feedback.js';
import { prepareProof } from './sending.js';

/** Starts on a form's proof when the visitor touches it. The form carries it too, for a page that calls `submit()`. */
export function proveOnTouch(): void {
  async function prove({ target }: Event): Promise<void> {
    const { form } = target as HTMLInputElement;
    if (!(form instanceof HTMLFormElement) || !settings.typeSettings?.[typeOf(form)]?.proof) return;
    const value = await prepareProof(typeOf(form));
    const input =
      form.querySelector(`[name=${PROOF_INPUT}]`) ?? form.appendChild(document.createElement('input'));
    Object.assign(input, { type: 'hidden', name: PROOF_INPUT, value });
  }
  document.addEventListener('focusin', prove, true);
  document.addEventListener('input', prove, true);
}
