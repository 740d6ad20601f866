// The HTTP API, as docs/http.md describes it.

const token = new URLSearchParams(location.search).get("token");
const headers = { Authorization: `Bearer ${token}` };

/** The server understood, and said no. Any other error means that it could not be reached. */
export class Refusal extends Error {}

function address(path, parameters) {
  const given = Object.entries(parameters).filter(([, value]) => ![null, undefined, "", false].includes(value));
  return `api/${path}?${new URLSearchParams(given)}`;
}

async function answer(request) {
  const response = await request;
  const body = await response.json();
  if (!response.ok) throw new Refusal(body.error);
  return body;
}

export const get = (path, parameters = {}) => answer(fetch(address(path, parameters), { headers }));

export function post(path, content) {
  const body = typeof content === "string" ? content : JSON.stringify(content);
  return answer(fetch(`api/${path}`, { method: "POST", headers, body }));
}

/** For a link, which cannot carry a header. */
export const download = (path, parameters) => address(path, { ...parameters, token });
