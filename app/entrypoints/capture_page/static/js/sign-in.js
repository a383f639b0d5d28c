// A capture that is one step of an OpenID Connect sign-in, whose own pages offer the other ways in.

import { Refusal } from "./service.js";
import { fill, h } from "./shared.js";

// By its path alone: under another name of this host, the check below must not be skipped.
export const isSignIn = ({ return_url: url }) => /\/oidc\/sign-in\/[0-9a-f]{32}$/.test(url);

/**
 * Names the application, and keeps a way out below every screen. False if the sign-in is not this
 * browser's: someone with a stolen password may have sent the link to its owner.
 */
export async function joinSignIn({ return_url: url }) {
  if (new URL(url).origin !== location.origin) return false;
  const response = await fetch(`${url}/about`).catch(() => null);
  if (!response || response.status === 429 || response.status >= 500) throw new Refusal({});
  if (!response.ok) return false;
  const { application, leave } = await response.json();
  fill(
    document.querySelector("footer"),
    h("p.muted", "Signing in to ", h("bdi", application)),
    h("a.button.link", { href: url }, leave),
  );
  return true;
}
