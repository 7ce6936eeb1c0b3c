// A mail server with two recipients. It takes nodemailer's place, and answers as nodemailer does.
import { sendLetter } from '../../dist/destinations/email/protocol.js';
import { smtpTransport } from '../../dist/destinations/email/smtp/transport.js';
import { carrierFor } from '../../dist/destinations/index.js';
import { SECOND } from './time.js';

/** The audit counts each recipient as a hook. A message has arrived when `mail` has it, who is the one in trouble. */
const hookOf = (address) => address.split('@')[0];

const refusal = (code, command, response) => ({
  code,
  command,
  response,
  responseCode: Number.parseInt(response, 10),
});
const BUSY = refusal('EPROTOCOL', 'CONN', '421 Too many connections');
const RESET = { code: 'ESOCKET', originalCode: 'ECONNRESET' };

/** By the names of the other services' troubles. */
const TROUBLES = {
  down: () => ({ code: 'ECONNREFUSED' }),
  silent: () => 'hang',
  revoked: () => refusal('EAUTH', 'AUTH PLAIN', '535 Not accepted'),
  firewalled: () => refusal('EMESSAGE', 'DATA', '550 The sender is not verified'),
  'rate-limiting': () => BUSY,
  'asking for patience': () => 'full',
  'over its plan': () => refusal('EMESSAGE', 'DATA', '550 5.4.5 Daily limit exceeded'),
  flaky: ({ chance, pick }) => (chance(0.3) ? pick([BUSY, RESET, 'hang', 'lost', 'full']) : undefined),
};

export function mailCarrierFor({ time, dice, audit, services }, worker, destination) {
  async function transmit({ subject, text }, recipients, { timeout }) {
    if (worker.isDead) return new Promise(() => {});
    services.notePoster(worker);
    const trouble = TROUBLES[services.troubles.get('mail')]?.(dice);
    const putOff = recipients.filter((address) => trouble === 'full' && hookOf(address) === 'mail');
    const isTaken = [undefined, 'lost', 'full'].includes(trouble);
    for (const address of recipients) {
      const accepted = isTaken && !putOff.includes(address);
      audit.posted({
        worker,
        hook: hookOf(address),
        body: `${subject}\n${text}`,
        accepted,
        unanswered: trouble === 'lost',
      });
    }
    await time.sleep(trouble === 'hang' ? timeout : dice.between(50, SECOND / 4));

    const rejectedErrors = putOff.map((recipient) => ({
      ...refusal('EENVELOPE', 'RCPT TO', '452 Mailbox full'),
      recipient,
    }));
    if (putOff.length === recipients.length) throw { ...rejectedErrors[0], rejectedErrors };
    if (trouble === undefined || trouble === 'full') return { rejectedErrors };
    throw { hang: { code: 'ETIMEDOUT' }, lost: RESET }[trouble] ?? trouble;
  }

  return {
    ...carrierFor(destination),
    // Loading a module takes real time, which the simulation does not have.
    load: async () => {},
    send: (letter, target) => sendLetter(letter, destination, target, smtpTransport(undefined, transmit)),
  };
}
