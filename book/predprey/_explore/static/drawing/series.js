// The second plot: each variable against time.

import { isProjected } from "../solving/system.js";
import { textWidth } from "./dom.js";
import { clamp, extent, extentAlong, format, rescale, steadyRange } from "./numbers.js";
import { column, dots, line, scaleOf } from "./pen.js";
import { Plot, path, text } from "./plot.js";
import { show } from "./shapes.js";

const STRIP_GAP = 15;

/** A strip is too low to show a whole window, so it grows from this. @param {Pair} window */
function sliver([low, high]) {
  const base = clamp(0, low, high);
  return /** @type {Pair} */ ([base, base + (high - low) / 100]);
}

export class SeriesPlot extends Plot {
  constructor() {
    super("time", ["lines"], { role: "img" });
    /** The vertical axes as they were last drawn. @type {Pair[]} */
    this.held = [];
    /** If the variables lie in strips, one above the other: their names. @type {Title[]} */
    this.strips = [];
  }

  /** As a share of the whole height. @param {number} i @param {number} value */
  lift(i, value) {
    const n = this.strips.length;
    const pitch = (this.h + STRIP_GAP) / n;
    const above = rescale(value, this.held[i], [0, pitch - STRIP_GAP]);
    return ((n - 1 - i) * pitch + above) / this.h;
  }

  /** The pixels of a strip's bottom and top. @param {number} i */
  edges(i) {
    return this.held[i].map((end) => this.offset(this.lift(i, end), 1));
  }

  /** @param {number} i */
  strip(i) {
    return scaleOf(this.held[i], this.edges(i));
  }

  /** @param {number} axis */
  ticks(axis) {
    if (!axis || !this.strips.length) return super.ticks(axis);
    return this.held.flatMap((ends, i) =>
      ends.map((end) => ({ value: this.lift(i, end), label: format(end, 6, 1e4) })),
    );
  }

  /** @param {number} axis @param {Title} title */
  axis(axis, title) {
    if (!axis || !this.strips.length) return super.axis(axis, title);
    const parts = super.axis(axis, ["", ""]);
    const room = (this.h + STRIP_GAP) / this.strips.length - 6;
    const fits = this.strips.every(([long]) => textWidth(long, 14) < room);
    this.strips.forEach(([long, short], i) => {
      const [bottom, top] = this.edges(i);
      const turned = { class: "name", transform: "rotate(-90)" };
      parts.push(
        text(-(bottom + top) / 2, 12 - this.left, "middle", fits ? long : short, turned),
        path("frame rule", `M0 ${bottom}h${this.w}M0 ${top}h${this.w}`),
      );
    });
    return parts;
  }

  /** @param {Spec} spec @param {Orbit[]} orbits */
  draw(spec, orbits) {
    const { window, titles, symbols, timeTitle, until, discrete, data } = spec;
    // On a shared axis a much smaller variable would look flat, so each then gets its own.
    const whole = extent(window.flat());
    const stacked = isProjected(spec) && window.length > 1;
    const apart = window.some(([low, high]) => 4 * (high - low) < whole[1] - whole[0]);
    const indices = window.map((_, i) => i);
    const groups = stacked || apart ? indices.map((i) => [i]) : [indices];
    const before = String(this.held);
    this.held = groups.map((group, side) => {
      const ends = group.flatMap((i) => [
        ...orbits.flatMap(({ states }) => extentAlong(states, i)),
        ...extent((data?.columns[i] ?? []).map((value) => value ?? NaN)),
      ]);
      const least = stacked ? sliver(window[side]) : apart ? window[side] : whole;
      return steadyRange(this.held[side], least, extent(ends));
    });
    /** @param {number[]} group @returns {Title} */
    const title = (group) => [
      group.map((i) => titles[i]).join(", "),
      group.map((i) => symbols[i]).join(", "),
    ];
    this.strips = stacked ? groups.map(title) : [];
    if (before !== String(this.held)) this.framed = "";
    if (stacked)
      this.frame(
        [
          [0, until],
          [0, 1],
        ],
        [[timeTitle, "t"], title(indices)],
      );
    else this.frame([[0, until], ...this.held], [[timeTitle, "t"], ...groups.map(title)]);
    const across = this.scale(0);
    const ups = indices.map((i) => (stacked ? this.strip(i) : this.scale(apart ? i + 1 : 1)));

    const drawn = orbits.flatMap(({ t, states }, k) =>
      ups.flatMap((up, i) => {
        const values = column(states, i);
        const style = `series variable-${i}${k < orbits.length - 1 ? " earlier" : ""}`;
        const d = line(t, values, across, up);
        if (!discrete) return [path(style, d)];
        return [path(`${style} web`, d), path(`${style} dots`, dots(t, values, across, up))];
      }),
    );
    const measured = (data?.columns ?? []).map((cells, i) => {
      const values = cells.map((value) => value ?? NaN);
      return path(`measured variable-${i} dots`, dots(data?.t ?? [], values, across, ups[i]));
    });
    show(this.layers.lines, [...drawn, ...measured]);
  }
}
