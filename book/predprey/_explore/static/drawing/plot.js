// A pair of labelled axes in SVG, with layers that are redrawn one by one.

import { fill, svg, textWidth } from "./dom.js";
import { clamp, format, rescale, roundUp } from "./numbers.js";
import { FINE, column, dots, line, scaleOf } from "./pen.js";
import { shape, show } from "./shapes.js";

/** @import { Attributes } from "./dom.js" */

const MARGIN = { side: 54, right: 14, top: 10, bottom: 38 };
const FONT = 14;

/**
 * @param {number} x @param {number} y @param {string} anchor @param {string} words
 * @param {Attributes} more
 */
export const text = (x, y, anchor, words, more = {}) =>
  shape("text", { x, y, "text-anchor": anchor, ...more }, words);

/** @param {string} style @param {string} d */
export const path = (style, d) => shape("path", { class: style, d });

export class Plot {
  /**
   * @param {string} name @param {string[]} layers from back to front @param {Attributes} attributes
   */
  constructor(name, layers, attributes) {
    this.layers = Object.fromEntries(layers.map((layer) => [layer, svg("g", { class: layer })]));
    this.axes = svg("g");
    // A nested <svg> clips what is drawn in it; markers go on top, whole.
    this.area = svg("svg", { x: -1, y: -1 }, ...Object.values(this.layers));
    this.marks = svg("g");
    this.inner = svg("g", {}, this.axes, this.area, this.marks);
    this.node = svg("svg", { class: name, ...attributes }, this.inner);
    /** @type {Pair[]} */
    this.ranges = [];
    this.framed = "";
    this.zoom = 1;
    this.left = this.width = this.height = this.w = this.h = 0;
  }

  /** Everything is magnified with the font, as it is on a full screen. */
  measure() {
    const { width, height } = this.node.getBoundingClientRect();
    this.zoom = parseFloat(getComputedStyle(this.node).fontSize) / FONT || 1;
    [this.width, this.height] = [width / this.zoom, height / this.zoom];
    fill(this.node, { viewBox: `0 0 ${this.width} ${this.height}` });
  }

  /**
   * Draws the axes (bottom, left and perhaps right) if they have changed, and says if they have.
   * @param {Pair[]} ranges @param {Title[]} titles
   */
  frame(ranges, titles) {
    const key = String([this.width, this.height, ranges, titles]);
    if (key === this.framed) return false;
    const twin = ranges.length === 3;
    [this.framed, this.ranges] = [key, ranges];
    const h = (this.h = Math.max(this.height - MARGIN.top - MARGIN.bottom, 1));
    this.left = this.margin(1);
    const w = (this.w = Math.max(
      this.width - this.left - (twin ? this.margin(2) : MARGIN.right),
      1,
    ));
    fill(this.inner, { transform: `translate(${this.left} ${MARGIN.top})` });
    const viewBox = [-1, -1, w + 2, h + 2].map((v) => v * FINE).join(" ");
    fill(this.area, { width: w + 2, height: h + 2, viewBox });
    const axes = titles.map((title, i) =>
      shape("g", twin && i ? { class: `axis-${i - 1}` } : {}, ...this.axis(i, title)),
    );
    show(this.axes, [shape("rect", { class: "frame", width: w, height: h }), ...axes]);
    return true;
  }

  /** @param {number} i */
  ticks(i) {
    const [low, high] = this.ranges[i];
    const step = roundUp((high - low) / clamp(i ? this.h / 28 : this.w / 40, 3, 7));
    const first = Math.ceil(low / step - 1e-9);
    const count = clamp(Math.floor(high / step + 1e-9) - first + 1, 0, 9);
    const values = Array.from({ length: count }, (_, k) => (first + k) * step);
    return values.map((value) => ({ value, label: format(value, 6, 1e4) }));
  }

  /**
   * Room beside the frame for an upright axis: its numbers, and then its name.
   * @param {number} i
   */
  margin(i) {
    return Math.max(
      MARGIN.side,
      ...this.ticks(i).map(({ label }) => Math.ceil(textWidth(label, 12)) + 26),
    );
  }

  /** @param {number} i @param {Title} title */
  axis(i, [long, short]) {
    const { w, h } = this;
    // Long numbers along the bottom would run together, so some ticks then go without.
    const all = this.ticks(i);
    const widest = Math.max(0, ...all.map(({ label }) => textWidth(label, 12) + 6));
    const every = i ? 1 : Math.ceil((widest * all.length) / w) || 1;
    const ticks = all.flatMap(({ value, label: words }, k) => {
      const [at, label] = [this.offset(value, i), k % every ? "" : words];
      if (i === 0) return [path("frame", `M${at} ${h}v4`), text(at, h + 17, "middle", label)];
      if (i === 1) return [path("frame", `M0 ${at}h-4`), text(-7, at + 4, "end", label)];
      return [path("frame", `M${w} ${at}h4`), text(w + 7, at + 4, "start", label)];
    });
    const words = textWidth(long, FONT) < (i ? h + 2 * MARGIN.top : w) ? long : short;
    const [x, y] = [
      [w / 2, h + 34],
      [-h / 2, 12 - this.left],
      [-h / 2, this.width - this.left - 5],
    ][i];
    const turned = { class: "name", transform: `rotate(${i && -90})` };
    return [...ticks, text(x, y, "middle", words, turned)];
  }

  /** In pixels from the frame's top left corner. @param {number} value @param {number} i */
  offset(value, i) {
    return rescale(value, this.ranges[i], i ? [this.h, 0] : [0, this.w]);
  }

  /** @param {State} x */
  pixel(x) {
    return x.map((value, i) => this.offset(value, i));
  }

  /** @param {number} x @param {number} y */
  state(x, y) {
    const { w, h, ranges } = this;
    return [rescale(clamp(x, 0, w), [0, w], ranges[0]), rescale(clamp(y, 0, h), [h, 0], ranges[1])];
  }

  /** @param {MouseEvent} event */
  under({ clientX, clientY }) {
    const { left, top } = this.node.getBoundingClientRect();
    return this.state(
      (clientX - left) / this.zoom - this.left,
      (clientY - top) / this.zoom - MARGIN.top,
    );
  }

  /** @param {number} i 0 is the bottom axis, 1 the left and 2 the right */
  scale(i) {
    return scaleOf(this.ranges[i], i ? [this.h, 0] : [0, this.w]);
  }

  /** @param {string} style @param {State[][]} lines */
  lines(style, lines) {
    const [across, up] = [this.scale(0), this.scale(1)];
    const pieces = lines.map((points) => line(column(points, 0), column(points, 1), across, up));
    return path(style, pieces.join(""));
  }

  /** @param {string} style @param {State[]} points */
  dots(style, points) {
    const d = dots(column(points, 0), column(points, 1), this.scale(0), this.scale(1));
    return path(`${style} dots`, d);
  }
}
