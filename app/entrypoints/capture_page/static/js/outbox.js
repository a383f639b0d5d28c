// Signal that waits to be sent, joined into chunks. No chunk spans a gap.

import { endOf, lengthOf } from "./shared.js";

const LONGEST_CHUNK_SECONDS = 2;
const MOST_WAITING_SECONDS = 120;

export class Outbox {
  #chunks = [];
  #begunAt = new WeakMap();
  #waiting = 0;
  #firstOffset;
  #shift = null;

  /** The first block gets the number `firstOffset`, whatever the headset's counter says. */
  constructor(firstOffset) {
    this.#firstOffset = firstOffset;
    this.end = firstOffset;
  }

  add(block) {
    this.#shift ??= this.#firstOffset - block.offset;
    const offset = block.offset + this.#shift;
    if (offset < this.end || this.#waiting > MOST_WAITING_SECONDS * block.sfreq) return;
    let chunk = this.#chunks.at(-1);
    if (!chunk || endOf(chunk) !== offset || isFull(chunk)) {
      chunk = { ...block, offset, samples: block.samples.map(() => []) };
      this.#chunks.push(chunk);
      this.#begunAt.set(chunk, performance.now());
    }
    block.samples.forEach((row, channel) => chunk.samples[channel].push(...row.map(rounded)));
    this.#waiting += lengthOf(block);
    this.end = endOf(chunk);
  }

  get isEmpty() {
    return this.#chunks.length === 0;
  }

  /** Whether the oldest chunk can grow no more, so that waiting would gain nothing. */
  get isBehind() {
    return this.#chunks.length > 1;
  }

  /** Drops the chunks that have waited for over `seconds`, but for the newest. */
  dropOlderThan(seconds) {
    const since = performance.now() - seconds * 1000;
    while (this.isBehind && this.#begunAt.get(this.#chunks[0]) < since) this.take();
  }

  take() {
    const chunk = this.#chunks.shift();
    this.#waiting -= lengthOf(chunk);
    return chunk;
  }
}

const isFull = (chunk) => lengthOf(chunk) >= LONGEST_CHUNK_SECONDS * chunk.sfreq;
// Far finer than any amplifier, in half the text.
const rounded = (microvolts) => Math.round(microvolts * 1000) / 1000;
