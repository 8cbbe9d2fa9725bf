// A slider that keeps exact values, and moves in round steps.

import { fill, html, say } from "../drawing/dom.js";
import { clamp, format, roundUp } from "../drawing/numbers.js";

/** @import { Figure } from "./figure.js" */

/** For each arrow key, its axis and its sign. @type {Record<string, Pair | undefined>} */
export const ARROWS = {
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  ArrowDown: [1, -1],
  ArrowUp: [1, 1],
};

/** By slider, what an arrow key does. @type {WeakMap<EventTarget, (sign: number, fine: boolean) => void>} */
const nudges = new WeakMap();

/** @param {KeyboardEvent} event */
function takeArrow(event) {
  const [arrow, nudge] = [ARROWS[event.key], nudges.get(event.composedPath()[0])];
  if (!arrow || !nudge || event.altKey) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  nudge(arrow[1], event.shiftKey);
}

/** @param {{low: number, high: number}} range */
const grain = ({ low, high }) => 10 ** Math.floor(Math.log10((high - low) / 300));

/**
 * The nearest value that has few digits.
 * @param {number} value @param {{low: number, high: number}} range
 */
export function tidy(value, range) {
  if (value <= range.low || value >= range.high) return clamp(value, range.low, range.high);
  const rounded = Number((Math.round(value / grain(range)) * grain(range)).toPrecision(14));
  return clamp(rounded, range.low, range.high);
}

/**
 * The range is read at each use, so its owner may change it.
 * @param {string} title @param {{low: number, high: number}} range @param {(value: number) => void} write
 */
export function slider(title, range, write) {
  // With a step, the browser would round a preset's value to it.
  const input = html("input", { type: "range", step: "any", "aria-label": title });
  let [current, shown] = [NaN, ""];
  input.addEventListener("input", () => write(tidy(input.valueAsNumber, range)));
  nudges.set(input, (sign, fine) => {
    const step = fine ? grain(range) : roundUp((range.high - range.low) / 150);
    write(tidy(current + sign * step, range));
  });
  // Ahead of the theme's handlers, which would search the whole page at every key.
  addEventListener("keydown", takeArrow, { capture: true });
  /** @param {number} value */
  function show(value) {
    const setting = String([(current = value), range.low, range.high]);
    if (setting === shown) return;
    shown = setting;
    fill(input, { min: range.low, max: range.high, "aria-valuetext": format(value, 6) });
    input.value = String(value);
  }
  return { input, show };
}

/** Its words, and its symbol with the subscript lowered. @param {Slider} range */
export function sliderName({ title, symbol }) {
  const [stem, ...below] = symbol.split("_");
  // The symbol stays with its word.
  const words = title.slice(0, -symbol.length).replace(/ $/, "\u00a0");
  const subscript = below.length ? [html("sub", {}, below.join(","))] : [];
  return html("span", { class: "name" }, words + stem, ...subscript);
}

/** @param {Figure} figure */
export function addSliders(figure) {
  for (const range of figure.spec.sliders) {
    const { input, show } = slider(range.title, range, (value) => figure.move(range.index, value));
    const shown = html("span", { class: "value" });
    figure.controls.append(html("label", {}, sliderName(range), input, shown));
    figure.listeners.push(({ values }) => {
      show(values[range.index]);
      say(shown, format(values[range.index], 6));
    });
  }
}
