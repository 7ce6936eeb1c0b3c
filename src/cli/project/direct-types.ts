// What an owner should know of their types before rules go live.
import { type Config, directTypes, needsRelay, openTypes } from '../../config/config.js';
import { fileFields } from '../../messages/fields.js';

export function closedTypes({ types, relay }: Config): string[] {
  const way = relay.url
    ? `The script sends it to the relay at ${relay.url}.`
    : 'Its forms must post to `hookpost serve`: set relay.url. With no back end, use App Check instead.';
  return openTypes({ types })
    .filter(needsRelay)
    .map(
      ({ name, captcha }) =>
        `The type ${name} has ${captcha ? 'a captcha' : 'relayOnly'}, so it is closed in the rules. ${way}`,
    );
}

export function typesWithoutUploads(config: Config): string[] {
  return directTypes(config)
    .filter(({ fields }) => fileFields(fields).length)
    .map(
      ({ name }) =>
        `The type ${name} has a file field, and with no back end there is nowhere to upload to. A page that writes to Firestore asks the visitor to send it without the file. To take files there through \`hookpost serve\`, give the type \`relayOnly: true\`.`,
    );
}

export function publishFirst(config: Config): string[] {
  if (!directTypes(config).some(({ proof }) => proof)) return [];
  return ['Publish the script before you deploy: these rules refuse a script that makes no proofs.'];
}
