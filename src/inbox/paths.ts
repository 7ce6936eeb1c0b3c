import type { Reader } from './context.js';
import { type ListQuery, queryString } from './query.js';

export function listPath({ base }: Reader, query: ListQuery): string {
  return base + queryString(query);
}

/** `query` is the list to go back to. */
export function messagePath({ base }: Reader, id: string, query: ListQuery = { view: 'all' }): string {
  return `${base}/messages/${encodeURIComponent(id)}${queryString(query)}`;
}

export function filePath({ base }: Reader, id: string): string {
  return `${base}/files/${id}`;
}

export function withParameter(path: string, name: string, value: string): string {
  return `${path}${path.includes('?') ? '&' : '?'}${name}=${encodeURIComponent(value)}`;
}
