/** Its message is for the person who wears the headset. */
export class HeadsetError extends Error {}

/** Turns the browser's NotFoundError, whose message is for developers, into advice. */
export function ifNotFound(advice) {
  return (error) => {
    throw error.name === "NotFoundError" ? new HeadsetError(advice) : error;
  };
}
