import { get, path, post, Problem, remove } from "../api.js";
import { h } from "../dom.js";
import { name, number, shortId, time, words } from "../format.js";
import { session } from "../session.js";
import { pageHeader, table } from "../ui/blocks.js";
import { button, checkbox, field, options, TEXT } from "../ui/controls.js";
import { confirmDialog, formDialog } from "../ui/dialog.js";
import { badge, notices, toast } from "../ui/feedback.js";
import { region } from "../ui/region.js";
import { copyField, showSecret } from "../ui/secret.js";

const SCOPES = {
  verify: "Check a claimed identity: all that a login needs.",
  identify: "Find out whose recording it is.",
  enroll: "Enroll people, and list them.",
  erase: "Erase a person, as when they delete their account.",
  admin: "Everything, including keys and models.",
};

export function keysPage() {
  const list = region(async (refresh) => keysTable((await get("v1/admin/keys")).items, refresh));
  const created = async (key) => {
    const warnings = notices(key.grade === "unfit" ? "bad" : "warn", key.warnings);
    showSecret(["Key for ", name(key.name)], key.key, copyField("Secret", key.key), warnings);
    await list.refresh();
  };
  return [
    pageHeader(
      "Keys",
      "Give each application its own key, with no more scopes than it needs.",
      button("New key", () => openCreation(created), { kind: "primary" }),
    ),
    list.node,
  ];
}

function keysTable(keys, refresh) {
  const revokeButton = (key) =>
    button("Revoke", () => openRevocation(key, refresh), {
      kind: "small",
      label: `Revoke ${key.name}`,
    });
  return table("Keys", keys, {
    Key: (key) => [h("strong", name(key.name)), h("small", shortId(key.id))],
    Status: status,
    Scopes: (key) => [key.scopes.join(", "), key.new_people_only && h("small", "New people only")],
    Gallery: (key) => key.gallery ?? "All",
    "Rate limit": ({ rate_limit: limit }) => (limit ? `${number(limit)} a minute` : "None"),
    Created: (key) => time(key.created_at),
    Actions: (key) => !key.revoked_at && revokeButton(key),
  });
}

function status(key) {
  if (key.revoked_at) return badge("neutral", "Revoked");
  return key.id === session.caller.id ? badge("info", "Signed in") : badge("good", "Active");
}

function openCreation(done) {
  const galleries = [...(session.caller.gallery ? [] : [["", "All"]]), ...session.galleryNames];
  const scopeBoxes = Object.entries(SCOPES).map(([value, hint]) =>
    checkbox(words(value), { name: "scope", value, checked: value === "verify" }, hint),
  );
  formDialog({
    title: "New key",
    content: [
      field("Name", h("input", { ...TEXT, name: "name", required: true })),
      h("fieldset", h("legend", "Scopes"), scopeBoxes),
      checkbox(
        "New people only",
        { name: "new_people_only" },
        "It cannot add recordings to anyone who has finished enrolling.",
      ),
      h(
        "div.pair",
        field("Reaches", h("select", { name: "gallery" }, options(galleries))),
        field(
          "Requests a minute (optional)",
          h("input", { name: "limit", type: "number", min: 1 }),
        ),
      ),
    ],
    action: "Create key",
    submit: (values, data) => {
      if (!data.has("scope")) throw new Problem({ detail: "Choose at least one scope." });
      return post("v1/admin/keys", {
        name: values.name,
        scopes: data.getAll("scope"),
        gallery: values.gallery || null,
        rate_limit: Number(values.limit) || null,
        new_people_only: data.has("new_people_only"),
      });
    },
    done,
  });
}

function openRevocation(key, refresh) {
  confirmDialog({
    title: ["Revoke ", name(key.name), "?"],
    consequence:
      key.id === session.caller.id
        ? "You are signed in with this key, and will be signed out. This cannot be undone."
        : "Whatever uses it is refused from now on. This cannot be undone.",
    action: "Revoke key",
    submit: () => remove(path`v1/admin/keys/${key.id}`),
    done: () => {
      toast("The key is revoked.");
      refresh();
    },
  });
}
