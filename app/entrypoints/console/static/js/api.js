// Calls the public API. Paths are relative, so the console also works under a proxy's prefix.

import { h } from "./dom.js";

const NO_ANSWER = "The server did not answer. Check that it is running, then try again.";
// A browser does not say which of these it was.
const UPLOAD_FAILED =
  "The upload broke off. Check that the server is running, and choose the files again: " +
  "a folder, or a file that has changed since, cannot be sent.";

export const connection = { key: null, onRefusedKey: null };

/** A refusal. `document` is its problem document, with `code` and any further members. */
export class Problem extends Error {
  constructor(document) {
    super(document.detail);
    this.document = document;
  }
}

export const get = (path, query) => call("GET", path, { query });
export const post = (path, body, query) => call("POST", path, { body, query });
export const patch = (path, body) => call("PATCH", path, { body });
export const remove = (path, query) => call("DELETE", path, { query });

/** A template tag that keeps each value within one path segment. */
export function path(parts, ...values) {
  return String.raw(parts, ...values.map(encodeURIComponent));
}

export function upload(path, files, fields) {
  const form = new FormData();
  for (const [name, value] of given(fields)) form.append(name, value);
  for (const file of files) form.append("file", file);
  return post(path, form);
}

/** A plain link cannot carry the key, so the file is fetched first. */
export async function download(path, query, fileName) {
  const response = await send("GET", path, { query });
  const href = URL.createObjectURL(await response.blob());
  h("a", { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function call(method, path, options) {
  const response = await send(method, path, options);
  return response.status === 204 ? null : response.json();
}

async function send(method, path, { query = {}, body }) {
  const headers = { Authorization: `Bearer ${connection.key}` };
  if (body && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  const search = new URLSearchParams(given(query)).toString();
  const url = search ? `${path}?${search}` : path;
  const response = await fetch(url, { method, headers, body }).catch(() => {
    throw new Problem({ detail: body instanceof FormData ? UPLOAD_FAILED : NO_ANSWER });
  });
  if (response.ok) return response;
  const problem = await problemIn(response);
  if (response.status === 401) connection.onRefusedKey?.(problem);
  throw problem;
}

async function problemIn(response) {
  const document = await response.json().catch(() => null);
  // A proxy's error page is no problem document.
  return new Problem({
    detail: `The server answered with status ${response.status}.`,
    ...document,
  });
}

function given(fields) {
  return Object.entries(fields).filter(([, value]) => value != null && value !== "");
}
