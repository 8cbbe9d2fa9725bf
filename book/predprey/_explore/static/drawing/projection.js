// The first plot where there is no phase plane: the orbit alone, seen in two of its variables.

import { valuesOf } from "../solving/system.js";
import { extent, extentAlong, steadyRange } from "./numbers.js";
import { show } from "./shapes.js";
import { cross } from "./states.js";
import { halfway, titleOfRate } from "./words.js";

/** @import { Scene } from "../solving/scene.js" */
/** @import { StatePlot } from "./states.js" */

/**
 * The first half is faint, so that what the orbit settles on stands out. A lone variable is drawn
 * against its rate of change, or its next value.
 * @param {StatePlot} plot @param {Scene} scene @param {Orbit[]} orbits @param {number[]} shown
 */
export function drawProjection(plot, scene, orbits, shown) {
  const { spec, field } = scene.system;
  const { window, titles, symbols, discrete, derived } = spec;
  const [across, up] = shown;
  const shadows = orbits.map(({ t, states }) =>
    states.map((x, k) => [x[across], x[up] ?? valuesOf(field, [x[0], t[k]])[0]]),
  );
  const bounded = shadows.filter((_, k) => orbits[k].ended !== "diverged");
  /** @param {number} side */
  const reach = (side) => extent(bounded.flatMap((points) => extentAlong(points, side)));
  const ranges = shown.map((i, side) =>
    derived?.[i] ? (plot.held[i] = steadyRange(plot.held[i], window[i], reach(side))) : window[i],
  );
  const names = shown.map((i) => /** @type {Title} */ ([titles[i], symbols[i]]));
  if (shown.length === 1) {
    ranges.push(plot.holdRates(reach(1)));
    names.push(titleOfRate(spec));
  }
  plot.scene = scene;
  plot.frame(ranges, names);

  /** @param {string} style @param {State[]} points */
  const trace = (style, points) =>
    discrete ? plot.dots(style, points) : plot.lines(style, [points]);
  const drawn = shadows.flatMap((points, k) => {
    const half = halfway(orbits[k]);
    const style = k < orbits.length - 1 ? "orbit former" : "orbit settled";
    // An orbit at rest has no length, so its end gets a dot.
    const late = [trace(style, points.slice(half)), plot.dots(`${style} end`, points.slice(-1))];
    if (k < orbits.length - 1) return late;
    return [trace("orbit transient", points.slice(0, half + Number(!discrete))), ...late];
  });
  drawn.push(...plot.measurements(spec, shown));
  for (const layer of Object.values(plot.layers))
    show(layer, layer === plot.layers.orbits ? drawn : []);
  show(plot.marks, plot.visible(shadows[shadows.length - 1][0]).map(cross));
}
