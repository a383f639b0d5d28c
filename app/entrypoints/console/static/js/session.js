// Who is signed in, and on which gallery. It lasts as long as the browser tab.

import { connection, get } from "./api.js";

const KEY = "eegauth.key";
const GALLERY = "eegauth.gallery";

export const session = {
  caller: null,
  gallery: null,
  /** Null for a key that may not list galleries. */
  galleryNames: null,
  onGalleryChange: null,
};

export const storedKey = () => sessionStorage.getItem(KEY);

export function may(scope) {
  return [scope, "admin"].some((held) => session.caller.scopes.includes(held));
}

export async function signIn(key) {
  connection.key = key;
  session.caller = await get("v1/key");
  session.gallery = session.caller.gallery ?? sessionStorage.getItem(GALLERY) ?? "default";
  if (may("admin")) await loadGalleries();
  sessionStorage.setItem(KEY, key);
}

export function signOut() {
  connection.key = null;
  session.galleryNames = null;
  sessionStorage.removeItem(KEY);
  sessionStorage.removeItem(GALLERY);
}

export function chooseGallery(name) {
  session.gallery = name;
  sessionStorage.setItem(GALLERY, name);
  session.onGalleryChange?.();
}

/** Also moves off a gallery that has been erased. */
export async function loadGalleries() {
  const { items } = await get("v1/admin/galleries");
  const names = items.map((gallery) => gallery.name);
  session.galleryNames = names;
  chooseGallery(names.includes(session.gallery) ? session.gallery : names[0]);
  return items;
}
