import { type Config, captchaTypes, checksText, openTypes, proofTypes } from '../../config/config.js';
import { PROVIDERS } from '../../config/sections/captcha.js';
import { readerOf } from '../../records/kinds/spam-notice.js';
import { verify } from '../../relay/http/guards/captcha/verify.js';
import { type Check, fail, pass, warn } from './check.js';

export function checkHeldNotices(config: Config): Check[] {
  const screened = checksText(config) ? openTypes(config) : proofTypes(config);
  const unheard = screened.filter(({ name }) => !readerOf(config, name));
  if (!unheard.length) return [];
  const finding = `No notice of held messages goes out for ${unheard.map(({ name }) => name).join(', ')}, which only programs get.`;
  return [warn('spam', finding, 'Set postman.alertTo.')];
}

/** With `mayAsk`, it tries the secret on the provider, with a token that cannot pass. */
export async function checkCaptcha(
  { relay: { captcha }, types, env }: Config,
  mayAsk: boolean,
): Promise<Check[]> {
  if (!captcha) return [];
  if (!captchaTypes({ types }).length)
    return [warn('captcha', 'No type uses relay.captcha.', 'Give a type `captcha: true`.')];
  if (captcha.unset.length)
    return [warn('captcha', `${captcha.unset.join(' and ')} is not set here.`, '`hookpost serve` needs it.')];
  if (!mayAsk) return [];
  const answer = await verify(
    captcha,
    { token: 'hookpost-doctor', sites: { setting: '', has: () => true } },
    { proxy: env.proxy },
  );
  if (answer.result === 'unverified')
    return [
      fail('captcha', `${answer.reason}.`, "Check relay.captcha.secret, and the provider's status page."),
    ];
  const { title } = PROVIDERS[captcha.provider];
  if (answer.result === 'passed') {
    const fix = 'That is a test key. Use a real one before you go live.';
    return [warn('captcha', `${title} passes a made-up token.`, fix)];
  }
  const ofSecret =
    captcha.provider === 'recaptcha'
      ? 'but only a real token can show that the secret is right'
      : 'and has no complaint about the secret';
  return [pass('captcha', `${title} answers, ${ofSecret}`)];
}
