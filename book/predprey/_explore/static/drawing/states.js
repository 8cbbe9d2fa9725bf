// The first plot: a phase plane; or for one variable, a map's cobweb or a flow's rate of change.

import { valuesOf } from "../solving/system.js";
import { labels, marker } from "./markers.js";
import { extent, steadyRange } from "./numbers.js";
import { FINE } from "./pen.js";
import { Plot, path } from "./plot.js";
import { show } from "./shapes.js";
import { tints, titleOfRate } from "./words.js";

/** @import { Attributes } from "./dom.js" */
/** @import { Scene } from "../solving/scene.js" */

const ARROW_SPACING = 27;

/** The mark of a start. @param {number[]} pixel */
export const cross = ([x, y]) => path("start", `M${x - 6} ${y}h12M${x} ${y - 6}v12`);

/**
 * An arrow 12 pixels long, or nothing if it has no direction.
 * @param {number} x @param {number} y @param {number} across @param {number} down
 */
function arrow(x, y, across, down) {
  const angle = Math.atan2(down, across);
  if (Number.isNaN(angle)) return "";
  const cos = FINE * Math.cos(angle);
  const sin = FINE * Math.sin(angle);
  /** @param {number} ahead @param {number} aside */
  const by = (ahead, aside) =>
    `${Math.round(ahead * cos - aside * sin)} ${Math.round(ahead * sin + aside * cos)}`;
  const tip = `M${Math.round(FINE * x + 6 * cos)} ${Math.round(FINE * y + 6 * sin)}l`;
  return tip + by(-12, 0) + tip + by(-3.6, 2.5) + tip + by(-3.6, -2.5);
}

/** The data, as points of a plane. @param {Spec} spec @param {number[]} shown */
function measured({ data }, shown = [0, 1]) {
  if (!data || data.columns.length < 2) return [];
  return data.t.map((_, k) => shown.map((i) => data.columns[i][k] ?? NaN));
}

export class StatePlot extends Plot {
  /** @param {Attributes} attributes */
  constructor(attributes) {
    super("plane", ["basins", "ground", "separatrices", "orbits", "cycles"], attributes);
    /** @type {Scene | undefined} */
    this.scene = undefined;
    /** @type {Pair | undefined} */
    this.rates = undefined;
    /** By variable, the axes that follow the orbit. @type {Pair[]} */
    this.held = [];
  }

  /** Where a state is drawn: for one variable, on the diagonal or the axis. @param {State} x */
  place(x) {
    return x.length === 2 ? x : [x[0], this.scene?.system.spec.discrete ? x[0] : 0];
  }

  /**
   * All but the slow layers, which are wiped unless they still hold.
   * @param {Scene} scene @param {Orbit[]} orbits
   */
  draw(scene, orbits) {
    const { spec } = scene.system;
    const [changed, framed] = [scene !== this.scene, this.framed];
    this.scene = scene;
    show(this.layers.ground, spec.window.length === 2 ? this.plane(scene) : this.graph(scene));
    if (changed || framed !== this.framed) {
      this.drawCurves();
      this.drawBasins(undefined);
    }
    const drawn = orbits.map((orbit, k) =>
      this.orbit(spec, orbit, k < orbits.length - 1 ? "orbit earlier" : "orbit"),
    );
    show(this.layers.orbits, [...drawn, ...this.measurements(spec)]);

    const named = (scene.equilibria ?? []).map(({ state, kind }) => ({
      words: kind,
      place: this.pixel(this.place(state)),
    }));
    const starts = this.visible(this.place(orbits[orbits.length - 1].states[0]));
    const dots = measured(spec).flatMap((point) => this.visible(point));
    show(this.marks, [
      ...labels(this, named, [...starts, ...dots]),
      ...named.map(({ words, place }) => marker(words, place)),
      ...starts.map(cross),
    ]);
  }

  /** The pixel of a point, if it lies in the frame. @param {State} point */
  visible(point) {
    return [this.pixel(point)].filter(([x, y]) => x >= 0 && x <= this.w && y >= 0 && y <= this.h);
  }

  /** An axis for these rates of change, which holds zero. @param {number[]} rates */
  holdRates(rates) {
    const [least, most] = extent([0, ...rates]);
    const room = 0.05 * (most - least) || 1;
    return (this.rates = steadyRange(this.rates, [-room, room], [least, most]));
  }

  /** @param {Scene} scene */
  plane({ system, nullclines }) {
    const { window, titles, symbols, discrete } = system.spec;
    this.frame(window, [
      [titles[0], symbols[0]],
      [titles[1], symbols[1]],
    ]);
    const lines = nullclines.map((pieces, i) => {
      const axis = window[1 - i].map((v) => (i ? [v, 0] : [0, v]));
      return this.lines(
        `nullcline variable-${i}`,
        system.invariant[i] ? [...pieces, axis] : pieces,
      );
    });
    return discrete ? lines : [this.arrows(system.field), ...lines];
  }

  /** @param {Rule} field */
  arrows(field) {
    const { w, h, ranges } = this;
    const [columns, rows] = [w, h].map((length) =>
      Math.min(Math.round(length / ARROW_SPACING), 24),
    );
    const [state, rate] = [new Float64Array(2), new Float64Array(2)];
    const spans = ranges.map(([low, high]) => high - low);
    let d = "";
    for (let k = 0; k < columns * rows; k++) {
      const x = ((k % columns) + 0.5) / columns;
      const y = (Math.floor(k / columns) + 0.5) / rows;
      state[0] = ranges[0][0] + x * spans[0];
      state[1] = ranges[1][1] - y * spans[1];
      field(state, rate);
      d += arrow(x * w, y * h, (rate[0] * w) / spans[0], (-rate[1] * h) / spans[1]);
    }
    return path("field", d);
  }

  /** @param {Scene} scene */
  graph({ system }) {
    const { window, titles, symbols, discrete } = system.spec;
    const [low, high] = window[0];
    const points = Array.from({ length: 301 }, (_, k) => low + ((high - low) * k) / 300).map(
      (x) => [x, valuesOf(system.field, [x, 0])[0]],
    );
    const up = discrete ? window[0] : this.holdRates(points.map(([, rate]) => rate));
    this.frame([window[0], up], [[titles[0], symbols[0]], titleOfRate(system.spec)]);
    return [
      this.lines("field", [[this.place([low]), this.place([high])]]),
      this.lines("nullcline variable-0", [points]),
    ];
  }

  /** @param {Spec} spec @param {Orbit} orbit @param {string} style */
  orbit({ window, discrete }, { states }, style) {
    if (window.length === 2)
      return discrete ? this.dots(style, states) : this.lines(style, [states]);
    if (!discrete) return this.lines(style, [states.map((x) => this.place(x))]);
    const web = states.flatMap(([x], k) =>
      k
        ? [
            [states[k - 1][0], x],
            [x, x],
          ]
        : [[x, x]],
    );
    return this.lines(`${style} web`, [web]);
  }

  /** @param {Spec} spec @param {number[]} shown */
  measurements(spec, shown = [0, 1]) {
    const points = measured(spec, shown);
    return points.length ? [this.dots("measured", points)] : [];
  }

  drawCurves() {
    const { separatrices = [], cycles = [] } = this.scene?.curves ?? {};
    show(
      this.layers.separatrices,
      separatrices.map(({ states, incoming }) =>
        this.lines(`separatrix ${incoming ? "incoming" : "outgoing"}`, [states]),
      ),
    );
    show(
      this.layers.cycles,
      cycles.map(({ states, stable, period }) =>
        this.scene?.system.spec.discrete
          ? this.dots(
              period ? "cycle" : "cycle dust",
              states.map((x) => this.place(x)),
            )
          : this.lines(`cycle ${stable ? "stable" : "unstable"}`, [states]),
      ),
    );
  }

  /** @param {Basins | undefined} basins */
  drawBasins(basins) {
    if (!basins || !this.scene) return show(this.layers.basins, []);
    const { fates, columns, cells } = basins;
    const rows = cells.length / columns;
    const outlines = fates.map(() => "");
    /** @param {number} k */
    const x = (k) => Math.round((FINE * this.w * k) / columns);
    /** @param {number} row */
    const y = (row) => Math.round(FINE * this.h * (1 - row / rows));
    for (let row = 0; row < rows; row++) {
      for (let from = 0, to = 1; from < columns; to++) {
        const label = cells[row * columns + from];
        if (to < columns && cells[row * columns + to] === label) continue;
        if (label >= 0)
          outlines[label] += `M${x(from)} ${y(row)}H${x(to)}V${y(row + 1)}H${x(from)}z`;
        from = to;
      }
    }
    const styles = tints(this.scene.system.spec, fates);
    show(
      this.layers.basins,
      outlines.map((d, k) => path(`basin ${styles[k]}`, d)),
    );
  }
}
