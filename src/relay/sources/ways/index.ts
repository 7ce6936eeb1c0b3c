// Every value of `source.verify`.
import type { Source } from '../../../messages/type.js';
import type { Way } from '../way.js';
import { github } from './github.js';
import { hmac } from './hmac.js';
import { shopify } from './shopify.js';
import { standard } from './standard.js';
import { stripe } from './stripe.js';
import { token } from './token.js';

export const WAYS: Record<Source['verify'], Way> = { github, stripe, shopify, standard, hmac, token };
