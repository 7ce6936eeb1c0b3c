import type { Card } from '../../messages/cards/card.js';

/** What a postman tells the relay's `/healthz` and `/metrics` about itself. */
export interface Monitored {
  /** Why the worker is not making its passes; undefined while it is, and before `start`. */
  problem(): string | undefined;
  /** @internal */
  observe(listener: (event: PostmanEvent) => void): void;
}

export type PostmanEvent =
  | { type: 'post'; destination: string; result: string; body: object; cards: Card[]; ids: string[] }
  | { type: 'delivered'; destination: string; afterMs: number }
  | { type: 'failed'; destination: string | undefined };
