// The calls that a capture's token allows. All are safe to repeat.

import { pause } from "./timers.js";

const token = location.hash.slice(1);
const route = `v1/captures/${token.split(".")[0]}`;

const PATIENCE_MILLISECONDS = 15_000;
const RETRY_SECONDS = [0.5, 1, 2, 4, 4, 4, 4, 4, 4];
const LONGEST_WAIT_SECONDS = 10;
const NO_ANSWER = "The service cannot be reached. Check your connection, then try again.";

/** `status` is null where no answer came. */
export class Refusal extends Error {
  constructor({ detail = NO_ANSWER, status = null, code, retry_after: wait }) {
    super(detail);
    Object.assign(this, { status, code, wait });
  }

  get mayPass() {
    return this.code !== "locked" && ([null, 408, 429].includes(this.status) || this.status >= 500);
  }

  get isDeadLink() {
    return [401, 403, 404, 410].includes(this.status);
  }
}

export const hasToken = /^[\w-]+\.[\w.-]+$/.test(token);
export const isOver = ({ status, watching }) =>
  !watching && !["waiting", "listening"].includes(status);

export const getBrief = () => call("brief", {});
export const stopCapture = () => call("stop", { method: "POST" });

/** Sends again after each of `pauses`, while the fault may pass; `onRetry` is told each time. */
export async function sendChunk(chunk, onRetry, pauses = RETRY_SECONDS) {
  const request = { method: "POST", body: JSON.stringify(chunk) };
  for (const seconds of pauses) {
    try {
      return await call("signal", request);
    } catch (error) {
      if (!error.mayPass) throw error;
      onRetry();
      await pause(Math.min(error.wait ?? seconds, LONGEST_WAIT_SECONDS));
    }
  }
  return call("signal", request);
}

async function call(name, request) {
  const response = await fetch(`${route}/${name}`, {
    ...request,
    headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
    signal: AbortSignal.timeout(PATIENCE_MILLISECONDS),
  }).catch(() => null);
  // A proxy's error page, or an answer that broke off, is no JSON.
  const body = await response?.json().catch(() => null);
  if (response?.ok && body) return body;
  throw new Refusal(body ? { ...body, status: response.status } : {});
}
