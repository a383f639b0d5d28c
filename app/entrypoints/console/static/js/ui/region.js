// Parts of a page that are filled from the server.

import { fill, h } from "../dom.js";
import { button } from "./controls.js";
import { loading, problemNotice } from "./feedback.js";

const POLL_MILLISECONDS = 700;

/** Shows what the async `render` gives, or its error. A late answer never replaces a newer one. */
export function region(render, placeholder = loading()) {
  const node = h("div.region.stack", { tabindex: -1 }, placeholder);
  let latest = 0;

  async function refresh() {
    const turn = ++latest;
    node.ariaBusy = "true";
    const content = await render(refresh).catch(failure);
    if (turn !== latest) return;
    keepingFocus(node, () => fill(node, content));
    node.ariaBusy = null;
  }

  function failure(error) {
    return [
      h("div", { role: "alert" }, problemNotice(error)),
      h("div.buttons", button("Try again", refresh)),
    ];
  }

  refresh();
  return { node, refresh };
}

/** A region over a paged route. `render` gets the items, and the buttons that turn the page. */
export function pagedRegion(fetchPage, render) {
  let cursors = [];
  const { node, refresh } = region(async function load(refresh) {
    const page = await fetchPage(cursors.at(-1));
    if (!page.items.length && cursors.pop()) return load(refresh);
    return render(page.items, pager(page.next));
  });

  function turnTo(stack) {
    cursors = stack;
    return refresh();
  }

  function pager(next) {
    const here = cursors;
    if (!here.length && !next) return null;
    return h(
      "nav.pager",
      { "aria-label": "Pages of the table" },
      h("span", `Page ${here.length + 1}`),
      button("Previous", () => turnTo(here.slice(0, -1)), {
        kind: "small",
        disabled: !here.length,
      }),
      button("Next", () => turnTo([...here, next]), { kind: "small", disabled: !next }),
    );
  }

  return { node, refresh, restart: () => turnTo([]) };
}

/** Repeats the async `step` while it gives true and `node` is on the page. */
export function poll(node, step) {
  setTimeout(async () => {
    if (node.isConnected && (await step())) poll(node, step);
  }, POLL_MILLISECONDS);
}

function keepingFocus(node, replace) {
  const labelOf = (control) => control.ariaLabel ?? control.textContent;
  const focused = node.contains(document.activeElement) && document.activeElement;
  replace();
  if (!focused) return;
  const buttons = [...node.querySelectorAll("button:enabled")];
  const successor = buttons.find((control) => labelOf(control) === labelOf(focused));
  (successor ?? node).focus({ preventScroll: true });
}
