import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './world.js';

/** Self-signed, for a name such as `DNS:example.com` or `IP:127.0.0.1`. `file` is for NODE_EXTRA_CA_CERTS. */
export function certificateFor(name) {
  const [key, cert] = ['key.pem', 'cert.pem'].map((file) => join(tempFolder(), file));
  const request = `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=${name.split(':')[1]} -addext subjectAltName=${name}`;
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
  return { file: cert, key: readFileSync(key), cert: readFileSync(cert) };
}
