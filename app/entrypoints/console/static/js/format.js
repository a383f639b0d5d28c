// Numbers, times and names as the console writes them.

import { h } from "./dom.js";

const LOCALE = "en-GB";
const MINUTE = { dateStyle: "medium", timeStyle: "short" };

export const NONE = "–";

export function number(value, maximumFractionDigits = 1) {
  return value.toLocaleString(LOCALE, { maximumFractionDigits }).replace("-", "−");
}

export function percent(rate) {
  return rate.toLocaleString(LOCALE, { style: "percent", maximumSignificantDigits: 2 });
}

export const score = (value) => value.toFixed(3).replace("-", "−");
export const seconds = (value) => `${number(value)} s`;
/** Rounded up: a little short of enough must not read as zero. */
export const secondsLeft = (value) => seconds(Math.ceil((value * 10).toFixed(3)) / 10);
export const words = (code) => code[0].toUpperCase() + code.slice(1).replaceAll("_", " ");

export function count(n, one, many = `${one}s`) {
  return `${number(n)} ${n === 1 ? one : many}`;
}

export function bytes(n) {
  return n < 1e6 ? `${number(n / 1e3, 0)} kB` : `${number(n / 1e6)} MB`;
}

export function time(iso, style = MINUTE) {
  return h("time", { datetime: iso, title: iso }, new Date(iso).toLocaleString(LOCALE, style));
}

/** Isolated, so that right-to-left marks in a name cannot reorder the text around it. */
export const name = (text) => h("bdi", text);

/** A sentence from the service, which marks field names and commands with backticks. */
export function sentence(text) {
  return h(
    "p",
    text.split(/`([^`]+)`/).map((part, at) => (at % 2 ? h("code", part) : part)),
  );
}

export const shortId = (id) => h("code", { title: id }, id.slice(0, 8));

/** The API takes rates as fractions; forms ask for them in percent. */
export const rateFromPercent = (text) => (text ? Number(`${Number(text).toFixed(8)}e-2`) : null);
export const percentFromRate = (rate) => rate && Number((rate * 100).toPrecision(6));
