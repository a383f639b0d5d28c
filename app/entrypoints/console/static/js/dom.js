// Builds elements. A string child is always a text node, so no data is ever parsed as markup.

const SVG = "http://www.w3.org/2000/svg";

/** `h("a.quiet", {href, onclick}, "text", child, [children])`; the attributes are optional. */
export function h(selector, ...content) {
  return build((tag) => document.createElement(tag), selector, content);
}

export function svg(selector, ...content) {
  return build((tag) => document.createElementNS(SVG, tag), selector, content);
}

/** Replaces the children. Null, false and undefined are left out. */
export function fill(node, ...content) {
  node.replaceChildren(...content.flat(Infinity).filter(isGiven));
  return node;
}

let lastId = 0;
export const newId = () => `id-${++lastId}`;

function build(create, selector, content) {
  const [tag, ...classes] = selector.split(".");
  const node = create(tag);
  if (classes.length) node.classList.add(...classes);
  const attributes = content[0]?.constructor === Object ? content.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (isGiven(value)) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, content);
}

function isGiven(value) {
  return value != null && value !== false;
}
