// Mail over HTTPS: all that the providers have in common.
import { type Attachment, sizeOf } from '../../../messages/files/attachment.js';
import { extensionOf } from '../../../messages/files/name.js';
import { post, type Reply } from '../../../support/client/post.js';
import { codeOf, safeReason } from '../../../support/errors.js';
import { withoutSecrets } from '../../../support/text/secrets.js';
import { excerpt } from '../../../support/text/text.js';
import { baseUrlOf } from '../../../support/url.js';
import type { Target } from '../../carrier.js';
import { fieldsOf, outcomeOf, withoutSuccess } from '../../http.js';
import { type Outcome, surelyHeld } from '../../outcome.js';
import type { Mail } from '../mail.js';
import type { MailDestination } from '../settings.js';
import { type Handover, type Transport, withoutAddresses } from '../transport.js';
import type { Account, Api, ApiMail, Verdict } from './api.js';
import type { Provider } from './index.js';
import { apiMailOf } from './mail.js';

const FAULTS_OF_THE_OWNER = {
  key: 'refuses the key',
  sender: 'has not verified the sender in "from", or its domain',
  quota: 'says that the quota is used up',
  account: 'does not let this account send',
  recipients: 'refuses a recipient',
};

/** The connection was made, and then ended without a reply. */
const BROKE_OFF = /^timeout|ECONNRESET|EPIPE|UND_ERR_SOCKET/;

export async function providerTransport(
  provider: Provider,
  destination: MailDestination,
): Promise<Transport> {
  const { key = '', domain = '' } = destination;
  return new ProviderTransport(provider.title, (await provider.load()).api, { key, domain });
}

class ProviderTransport implements Transport {
  readonly #title: string;
  readonly #api: Api;
  readonly #account: Account;

  constructor(title: string, api: Api, account: Account) {
    this.#title = title;
    this.#api = api;
    this.#account = account;
  }

  takes(files: readonly Attachment[]): boolean {
    const { mostFileBytes, droppedFiles = [] } = this.#api;
    return (
      sizeOf(files) <= mostFileBytes && !files.some(({ name }) => droppedFiles.includes(extensionOf(name)))
    );
  }

  async send(mail: Mail, recipients: string[], target: Target): Promise<Handover> {
    const { url = '', timeout, network, turnedAway } = target;
    let apiMail: ApiMail;
    try {
      apiMail = await apiMailOf(mail, recipients, this.#api, turnedAway);
    } catch (error) {
      const result = codeOf(error) === 'NOT_FOUND' ? 'refused' : 'unavailable';
      return { outcome: { result, reason: `a file could not be read (${safeReason(error)})` } };
    }
    const { path, ...request } = await this.#api.request(apiMail, this.#account);
    const reply = await post(baseUrlOf(url) + path, { ...request, timeout, network });
    if (reply.status !== undefined) return this.#read(reply, mail, target, Object.values(request.headers));
    const brokeOff = mail.attachments && BROKE_OFF.test(reply.reason);
    return { outcome: { result: 'unavailable', reason: reply.reason, brokeOff } };
  }

  /** The provider's own words may quote the request, so they go into `detail` only. */
  #read(reply: Reply, { isToTypedAddress }: Mail, target: Target, sentHeaders: string[]): Handover {
    const fields = fieldsOf(reply.body);
    const message = String(fields.message ?? fields.Message ?? '');
    const verdict = this.#api.read({ status: reply.status, fields, words: withoutAddresses(message) });
    const outcome = outcomeOf(reply, target, () => this.#judge(verdict, reply, isToTypedAddress));
    const detail = excerpt(withoutSecrets(message, [this.#account.key, ...sentHeaders]), 200) || undefined;
    const leftOut = isToTypedAddress ? [] : (this.#api.leftOut?.(message) ?? []);
    return {
      outcome: verdict === 'taken' ? outcome : { ...outcome, detail },
      refusals: leftOut.map((recipient) => ({ recipient, reply: this.#title, mayPass: false, detail })),
    };
  }

  #judge(verdict: Verdict | undefined, reply: Reply, isToTypedAddress: boolean): Outcome | undefined {
    const status = `HTTP ${reply.status}`;
    if (verdict === undefined) return withoutSuccess(reply, this.#title, 'id of the mail');
    if (verdict === 'taken') return { result: 'accepted' };
    if (verdict === 'mail') return { result: 'refused', reason: `the mail was refused (${status})` };
    // Anyone can type any address, so what is said of one is never held against the destination.
    if (verdict === 'recipients' && isToTypedAddress)
      return { result: 'skipped', reason: `the address was refused (${status})` };
    return surelyHeld(`${this.#title} ${FAULTS_OF_THE_OWNER[verdict]} (${status})`);
  }
}
