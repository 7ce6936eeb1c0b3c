// One connection to a mail server, through nodemailer.
import { once } from 'node:events';
import { connect, isIPv4, type Socket } from 'node:net';
import { createTransport } from 'nodemailer';
import { withDeadline } from '../../../support/async/clock.js';
import { allowSlowLinks } from '../../../support/client/network.js';
import { codeOf } from '../../../support/errors.js';
import { loginOf } from '../../../support/url.js';
import type { Target } from '../../carrier.js';
import { documentOf } from '../html.js';
import type { Mail } from '../mail.js';

/** What nodemailer's errors say. */
export interface SmtpError {
  code?: string;
  originalCode?: string;
  command?: string;
  response?: string;
  responseCode?: number;
  recipient?: string;
  rejectedErrors?: SmtpError[];
  /** Our own addition to a timeout: not a byte came from the server. */
  isSilent?: boolean;
  /** With `isSilent`: it took a plain connection. */
  mayWantTls?: boolean;
}

interface Call extends Target {
  /** Ours, for the greeting. */
  name: string | undefined;
}

/** Resolves if the server took the mail for at least one of the `recipients`. */
export function transmit(
  { content, attachments, isToTypedAddress: _, ...mail }: Mail,
  recipients: string[],
  call: Call,
): Promise<{ rejectedErrors?: SmtpError[] }> {
  return whileConnected(call, (server) =>
    server.sendMail({
      ...mail,
      html: content && documentOf(mail.subject, content),
      attachments: attachments?.parts,
      // With the size, a server that names its limit is spared the rest. Base64 in lines adds 37%.
      envelope: {
        from: mail.from?.address,
        to: recipients,
        size: attachments && Math.ceil(attachments.size * 1.37),
      },
    }),
  );
}

export function signIn(call: Call): Promise<unknown> {
  return whileConnected(call, (server) => server.verify());
}

type Server = ReturnType<typeof serverAt>;

/** The socket is ours, since nodemailer has a timeout for each step but none for the whole. */
async function whileConnected<Result>(
  { url = '', timeout, name }: Call,
  work: (server: Server) => Promise<Result>,
) {
  const address = new URL(url);
  const host = address.hostname.replace(/^\[|\]$/g, '').toLowerCase();
  const port = Number(address.port) || (address.protocol === 'smtps:' ? 465 : 587);
  allowSlowLinks();
  const connection = connect(port, host).on('error', () => {});
  let isConnected = false;
  try {
    const done = once(connection, 'connect').then(() => {
      isConnected = true;
      return work(serverAt(address, { connection, host, port, name }));
    });
    return await withDeadline(done, timeout, () =>
      Object.assign(new Error('timeout'), { code: 'ETIMEDOUT' }),
    );
  } catch (error) {
    // Node may give up before the deadline, once it has tried each of the host's addresses.
    if (codeOf(error) !== 'ETIMEDOUT' || connection.bytesRead) throw error;
    throw Object.assign(error as Error, {
      isSilent: true,
      mayWantTls: isConnected && address.protocol === 'smtp:',
    });
  } finally {
    connection.destroy();
  }
}

/** No option comes from the URL's query, where one could switch encryption off. */
function serverAt(url: URL, way: { connection: Socket; host: string; port: number; name?: string }) {
  const { host, port } = way;
  const login = loginOf(url);
  // Stricter than `isLoopback`, since a resolver may send any other name to another machine.
  const staysHere = host === 'localhost' || host === '::1' || (isIPv4(host) && host.startsWith('127.'));
  return createTransport({
    ...way,
    secure: url.protocol === 'smtps:' || port === 465,
    auth: login && { user: login.user, pass: login.password },
    requireTLS: login !== undefined && !staysHere,
    // A server on this machine usually signs its own certificate.
    tls: { rejectUnauthorized: !staysHere },
    disableFileAccess: true,
    disableUrlAccess: true,
  });
}
