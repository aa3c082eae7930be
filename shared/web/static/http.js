// Calls to our own API.

export const csrfHeader = { "X-CSRF-Token": document.querySelector("meta[name=csrf-token]").content };

export class Problem extends Error {
  // A status of 0 means that the server was not reached.
  constructor(status, detail, body = {}) {
    super(detail.charAt(0).toUpperCase() + detail.slice(1));
    this.status = status;
    this.body = body;
  }
}

export async function send(path, options = {}) {
  let response;
  try {
    response = await fetch(path, { ...options, headers: { ...csrfHeader, ...options.headers } });
  } catch {
    throw new Problem(0, "The server cannot be reached.");
  }
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  throw new Problem(response.status, body.detail ?? `The server answered ${response.status}.`, body);
}

export async function get(path, parameters) {
  return (await send(parameters ? `${path}?${new URLSearchParams(parameters)}` : path)).json();
}

export async function post(path, body, { headers, signal } = {}) {
  const response = await send(path, {
    method: "POST",
    headers: { "Content-Type": "application/json", ...headers },
    body: JSON.stringify(body),
    signal,
  });
  return response.status === 204 ? null : response.json();
}

export const pause = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));
