// Waiting that also works in a background tab, where a browser may run timers only once a minute.
// A headset's packets still arrive on time there, and each one calls `wakeThoseDue`.

const waiting = new Map();

export function pause(seconds) {
  return new Promise((resolve) => {
    const wake = () => waiting.delete(wake) && resolve();
    waiting.set(wake, performance.now() + seconds * 1000);
    setTimeout(wake, seconds * 1000);
  });
}

export function wakeThoseDue() {
  for (const [wake, due] of waiting) if (due <= performance.now()) wake();
}

/** Browsers do not freeze a tab that holds a lock. Gives the function that releases it. */
export function stayAwake() {
  let release;
  const held = new Promise((resolve) => (release = resolve));
  navigator.locks?.request("eegauth-capture", { mode: "shared" }, () => held);
  return release;
}
