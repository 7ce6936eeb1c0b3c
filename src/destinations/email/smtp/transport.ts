import { sizeOf } from '../../../messages/files/attachment.js';
import { MB } from '../../../support/units/size.js';
import type { Target } from '../../carrier.js';
import type { Outcome } from '../../outcome.js';
import type { Mail } from '../mail.js';
import type { Handover, Refusal, Transport } from '../transport.js';
import { type SmtpError, signIn, transmit } from './connection.js';
import { blamesFiles, classify, classifyForTypedAddress, detailOf } from './replies.js';

/** A server may take a larger mail and then fail to pass it on, which nobody would hear of. */
const MOST_BYTES = 25 * MB;

/** `name` is what it calls itself in its greeting. */
export function smtpTransport(name: string | undefined, through = transmit): Transport {
  return {
    takes: (files) => sizeOf(files) <= MOST_BYTES,
    send: (mail, recipients, target) =>
      through(mail, recipients, { ...target, name }).then(
        ({ rejectedErrors }) => ({
          outcome: { result: 'accepted' },
          refusals: rejectedErrors?.map(refusalOf),
        }),
        (error) => afterError(error, mail),
      ),
  };
}

export function verifyServer(name: string | undefined, target: Target): Promise<Outcome> {
  return signIn({ ...target, name }).then(() => ({ result: 'accepted' }), classify);
}

function afterError(error: SmtpError, { isToTypedAddress, attachments }: Mail): Handover {
  if (isToTypedAddress) return { outcome: classifyForTypedAddress(error) };
  if (attachments && blamesFiles(error)) return { outcome: { result: 'refused' } };
  const outcome = classify(error);
  if (outcome.result === 'unavailable' && attachments?.haveBegun) outcome.brokeOff = true;
  return { outcome, refusals: error.rejectedErrors?.map(refusalOf) };
}

function refusalOf(error: SmtpError): Refusal {
  const { recipient = '', responseCode = 0 } = error;
  return { recipient, reply: `SMTP ${responseCode}`, mayPass: responseCode < 500, detail: detailOf(error) };
}
