// Requests to the bridge. Paths are relative, so that a proxy may serve the page under a prefix.

const patienceMs = 30000;

export class Refusal extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/**
 * @param {string} path @param {RequestInit} options
 * @returns {Promise<Response>} unless it throws an error that is fit to be shown
 */
export async function request(path, options = {}) {
  const patience = new AbortController();
  setTimeout(() => patience.abort(), patienceMs);
  const response = await fetch(path, { ...options, signal: patience.signal })
    .catch(() => Promise.reject(new Error("the bridge does not answer")));
  if (!response.ok) {
    const body = await response.json().catch(() => ({}));
    throw new Refusal(response.status, body.error ?? `HTTP status ${response.status}`);
  }
  return response;
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
