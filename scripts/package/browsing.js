// What a visitor and the owner do in a browser, as plain requests.
import { expect } from 'vitest';

/** Posts a form, whose values are texts and files. Gives the message's id. */
export async function submit(url, fields) {
  const body = new FormData();
  for (const entry of Object.entries(fields)) body.append(...entry);
  const reply = await fetch(url, { method: 'POST', body, headers: { accept: 'application/json' } });
  const answer = await reply.text();
  expect(reply.status, answer).toBe(202);
  return JSON.parse(answer).id;
}

export async function download(url, headers) {
  const reply = await fetch(url, { headers });
  expect(reply.status, String(url)).toBe(200);
  return Buffer.from(await reply.arrayBuffer());
}

/** Types an address into the inbox's sign-in page. */
export async function askForLink(origin, email) {
  const reply = await fetch(`${origin}/inbox/sign-in`, {
    method: 'POST',
    body: new URLSearchParams({ email }),
  });
  expect(reply.status).toBe(200);
}

/** Presses the button of a sign-in link. Gives a function that downloads a path as that browser. */
export async function signIn(link) {
  const { origin, pathname, searchParams } = new URL(link);
  expect((await fetch(`${origin}/inbox`)).status).toBe(401);
  const reply = await fetch(origin + pathname, { method: 'POST', body: searchParams, redirect: 'manual' });
  expect(reply.status).toBe(303);
  const cookies = reply.headers.getSetCookie().map((each) => each.split(';')[0]);
  return (path) => download(new URL(path, origin), { cookie: cookies.join('; ') });
}
