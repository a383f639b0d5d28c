// How far a model can be relied on. Only a measured one is ever plain green.

import { h } from "../dom.js";
import { percent, sentence } from "../format.js";
import { badge, notice } from "./feedback.js";

const GRADES = {
  unfit: ["bad", "Unfit for logins"],
  unproven: ["warn", "Unproven"],
  measured: ["good", "Measured"],
};

export function gradeBadge(grade) {
  return grade && badge(...GRADES[grade]);
}

/** For a gallery or a model. */
export function verdictNotice({ grade, verdict }) {
  return grade && notice(GRADES[grade][0], sentence(verdict));
}

/** Stands beside a decision. */
export function gradeCaution({ grade, verdict }) {
  const cautions = {
    unfit: "Do not rely on this answer.",
    unproven: "Its error rates rest on too few people, or on a single day.",
  };
  if (!cautions[grade]) return null;
  const title = h("strong", `The model is ${grade}. `);
  return notice(GRADES[grade][0], title, cautions[grade], verdict && sentence(verdict));
}

/** A rate that does not span sessions says nothing about another day, and is not shown as one. */
export function falseRejects({ frr_basis: basis, frr }) {
  return basis === "sessions" ? percent(frr) : "Not measured";
}
