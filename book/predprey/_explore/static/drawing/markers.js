// The symbols for equilibria, and labels that keep clear of them and of each other.

import { textWidth } from "./dom.js";
import { path, text } from "./plot.js";

/** @import { Plot } from "./plot.js" */
/** @typedef {[left: number, top: number, width: number, height: number]} Box */

const FONT = 12;
const LINE = 15;
const RADIUS = 7;

/**
 * As in the book's other figures: stable is filled, unstable hollow, a node square, a saddle a
 * hollow cross, and where linearisation cannot tell, a grey diamond.
 * @param {string} kind @param {number[]} place
 */
export function marker(kind, [x, y]) {
  /** @param {string} style @param {string} d */
  const symbol = (style, d) => path(`point ${style}`, `M${x} ${y}${d}z`);
  if (kind === "saddle") return symbol("", "m0-3l3-3 3 3-3 3 3 3-3 3-3-3-3 3-3-3 3-3-3-3 3-3");
  if (!kind.includes("stable")) return symbol("unknown", "m0-6l6 6-6 6-6-6");
  const outline = kind.endsWith("node")
    ? "m-4.5-4.5h9v9h-9"
    : "m-5 0a5 5 0 0 0 10 0a5 5 0 0 0-10 0";
  return symbol(kind.startsWith("stable") ? "stable" : "", outline);
}

/** @param {Box} a @param {Box} b */
const overlap = (a, b) => [0, 1].every((i) => a[i] < b[i] + b[i + 2] && b[i] < a[i] + a[i + 2]);

/**
 * A label with no room beside its point is left out.
 * @param {Plot} plot @param {{words: string, place: number[]}[]} named @param {number[][]} unnamed
 */
export function labels({ w, h }, named, unnamed = []) {
  /** @param {number[]} place @param {number} reach @returns {Box} */
  const around = ([x, y], reach) => [x - RADIUS, y - reach, 2 * RADIUS, 2 * reach];
  const taken = unnamed.map((place) => around(place, RADIUS));
  return named.flatMap(({ words, place }) => {
    // A label just above or below another point would seem to be that point's.
    const others = named
      .filter((other) => other.place !== place)
      .map((other) => around(other.place, RADIUS + 4));
    const [x, y] = place;
    const width = textWidth(words, FONT) + 6;
    const [right, left, middle] = [x + 3, x - 3 - width, x - width / 2];
    const [above, below, level] = [y - RADIUS - LINE, y + RADIUS, y - LINE / 2];
    const corners = [
      [right, above],
      [left, above],
      [middle, above],
      [right, below],
      [left, below],
      [middle, below],
      [x + RADIUS, level],
      [x - RADIUS - width, level],
    ];
    const box = corners
      .map(([a, b]) => /** @type {Box} */ ([a + 0.01, b + 0.01, width - 0.02, LINE - 0.02]))
      .filter(([a, b]) => a >= 0 && b >= 0 && a + width <= w && b + LINE <= h)
      .find((candidate) => ![...taken, ...others].some((other) => overlap(candidate, other)));
    if (!box) return [];
    taken.push(box);
    return [text(box[0] + width / 2, box[1] + LINE - 3.5, "middle", words, { class: "kind" })];
  });
}
