const CYCLE = 256;

/** Gives a function that counts on where an 8-bit counter wraps. A repeat gets null. */
export function unwrapper() {
  let last = null;
  return (counter, countsASecond) => {
    const time = performance.now();
    let number = counter;
    if (last) {
      const step = (counter - last.number) & (CYCLE - 1);
      if (step === 0) return null;
      // Only the clock can tell how many whole cycles a dropout took. Without a jump in the
      // counter, a pause means that the page was busy, and nothing was lost.
      const due = ((time - last.time) / 1000) * countsASecond;
      const cycles = step === 1 ? 0 : Math.max(0, Math.round((due - step) / CYCLE));
      number = last.number + step + cycles * CYCLE;
    }
    last = { number, time };
    return number;
  };
}
