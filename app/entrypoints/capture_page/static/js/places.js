// Roughly where an electrode sits, from its name: the letters give its row from front to back, and
// the number its distance from the midline, odd on the left.

// For each row: how far back it lies, from -1 to 1, and what people call that part of the head.
const ROWS = {
  FP: [-1, "forehead"],
  AF: [-0.75, "forehead"],
  F: [-0.5, "front of the head"],
  FC: [-0.25, "top of the head"],
  FT: [-0.25, "temple"],
  C: [0, "top of the head"],
  T: [0, "side of the head"],
  CP: [0.25, "top of the head"],
  TP: [0.25, "ear"],
  P: [0.5, "back of the head"],
  PO: [0.75, "back of the head"],
  O: [1, "back of the head"],
};
const RIM = 0.8;
const QUARTER = Math.PI / 2;

/** `{x, y, words}` on a head of radius 1, nose up. Unknown names are spread around a circle. */
export function placeOf(name, at, total) {
  const [, letters, number] = name.toUpperCase().match(/^([A-Z]+?)(Z|\d+)(?:-|$)/) ?? [];
  if (!Object.hasOwn(ROWS, letters)) {
    const angle = (4 * QUARTER * at) / total;
    return { x: Math.sin(angle) / 2, y: -Math.cos(angle) / 2, words: `Sensor ${at + 1}` };
  }
  const [depth, part] = ROWS[letters];
  if (number === "Z") return { x: 0, y: depth * RIM, words: `Middle ${part}` };
  // Each row ends on the rim, at number 7 or 8; the first and the last row end at 1 or 2.
  const outward = Math.abs(depth) === 1 ? 1 : Math.min(1.1, Math.ceil(number / 2) / 4);
  const angle = depth * 0.8 * QUARTER;
  const isLeft = number % 2 === 1;
  return {
    x: (isLeft ? -RIM : RIM) * outward * Math.cos(angle),
    y: RIM * (depth + (Math.sin(angle) - depth) * outward),
    words: `${isLeft ? "Left" : "Right"} ${part}`,
  };
}
