// The frame around every page: navigation, the gallery switcher and the signed-in key.

import { fill, h } from "./dom.js";
import { name } from "./format.js";
import { applicationsPage } from "./pages/applications/page.js";
import { auditPage } from "./pages/audit.js";
import { galleriesPage } from "./pages/galleries/page.js";
import { keysPage } from "./pages/keys.js";
import { loginsPage } from "./pages/logins.js";
import { modelsPage } from "./pages/models/page.js";
import { peoplePage } from "./pages/people/page.js";
import { tryPage } from "./pages/try/page.js";
import { chooseGallery, may, session } from "./session.js";
import { button, field, GALLERY_NAME, options } from "./ui/controls.js";
import { brand, icon } from "./ui/icons.js";

const PAGES = [
  { id: "try", title: "Try it", render: tryPage },
  { id: "people", title: "People", render: peoplePage, scope: "enroll" },
  { id: "logins", title: "Logins", render: loginsPage, scope: "admin" },
  { id: "models", title: "Models", render: modelsPage, scope: "admin" },
  { id: "galleries", title: "Galleries", render: galleriesPage, scope: "admin" },
  { id: "applications", title: "Applications", render: applicationsPage, scope: "admin" },
  { id: "keys", title: "Keys", render: keysPage, scope: "admin" },
  { id: "audit", title: "Audit", render: auditPage, scope: "admin" },
];

export function shell(signOut) {
  const pages = PAGES.filter(({ scope }) => !scope || may(scope));
  const links = pages.map(({ id, title }) => h("a", { href: `#${id}` }, icon(id), title));
  const main = h("main", { tabindex: -1 });

  function showPage() {
    const current = Math.max(
      0,
      links.findIndex((link) => link.hash === location.hash),
    );
    links.forEach((link, at) => (link.ariaCurrent = at === current ? "page" : null));
    document.title = `${pages[current].title} · eegauth`;
    fill(main, pages[current].render());
  }

  window.onhashchange = () => {
    if (!main.isConnected) return;
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    showPage();
    main.focus({ preventScroll: true });
    window.scrollTo(0, 0);
  };
  showPage();
  return h(
    "div.shell",
    h("button.skip", { onclick: () => main.focus() }, "Skip to content"),
    h(
      "header.sidebar",
      brand(),
      gallerySwitcher(showPage),
      h("nav", { "aria-label": "Pages" }, links),
      account(signOut),
    ),
    main,
  );
}

function gallerySwitcher(onSwitch) {
  const { caller, galleryNames } = session;
  // A key without `admin` cannot list galleries, but may name any that it reaches.
  const control = galleryNames
    ? h("select")
    : h("input", { ...GALLERY_NAME, readonly: caller.gallery !== null });
  control.addEventListener("change", () => {
    if (!control.reportValidity()) return;
    chooseGallery(control.value);
    onSwitch();
  });
  session.onGalleryChange = () => {
    if (galleryNames) fill(control, options(session.galleryNames));
    control.value = session.gallery;
  };
  session.onGalleryChange();
  return h("div.switcher", field("Gallery", control));
}

function account(signOut) {
  const { caller } = session;
  return h(
    "div.account",
    h("a", { href: "docs", target: "_blank" }, icon("reference"), "API reference"),
    h("p", h("strong", name(caller.name)), h("small", `May ${permissions(caller.scopes)}`)),
    button("Sign out", () => signOut(), { kind: "small" }),
  );
}

function permissions(scopes) {
  return scopes.includes("admin") ? "do everything" : scopes.join(", ");
}
