// Requests to a running `serve`.
export async function timed(work) {
  const startedAt = performance.now();
  await work();
  return performance.now() - startedAt;
}

async function expectStatus(status, url, options) {
  const reply = await fetch(url, { redirect: 'manual', ...options });
  const text = await reply.text();
  if (reply.status !== status) throw new Error(`${url} gave ${reply.status}`);
  return { headers: reply.headers, text };
}

export const postMessage = (url, fields) =>
  expectStatus(202, `${url}/f/contact`, {
    method: 'POST',
    body: JSON.stringify(fields),
    headers: { 'content-type': 'application/json' },
  });

export const listMessages = (url, key, query) =>
  expectStatus(200, `${url}/api/messages${query}`, { headers: { authorization: `Bearer ${key}` } });

/** Gives a function that asks for a path of the inbox as its owner, or as whom the options of `inbox` name. */
export async function signIn({ hookpost }, url, ...options) {
  const link = new URL((await hookpost('inbox', '--url', url, ...options).done).stdout);
  const { headers } = await expectStatus(303, `${url}/inbox/sign-in`, {
    method: 'POST',
    body: link.searchParams,
  });
  const cookie = headers.getSetCookie()[0].split(';')[0];
  return (path, body) =>
    expectStatus(body ? 303 : 200, `${url}/inbox${path}`, {
      method: body ? 'POST' : 'GET',
      body,
      headers: { cookie, origin: url },
    });
}
