// The entries of a figure's key.

import { isProjected } from "../solving/system.js";
import { marker } from "./markers.js";
import { point } from "./numbers.js";
import { path } from "./plot.js";
import { shape } from "./shapes.js";
import { describeCycle, describeFate, describeNoEquilibria, tints } from "./words.js";

/** @import { Scene } from "../solving/scene.js" */

const [LINE, DOT, SQUARE] = ["M0 70H220", "M110 70h0", "M0 0H220V140H0z"];

/** @param {string} style @param {string} outline @param {string} words */
function entry(style, outline, words) {
  const icon = shape(
    "svg",
    { class: "wide", viewBox: "0 0 220 140", "aria-hidden": true },
    path(style, outline),
  );
  return shape("span", {}, icon, words);
}

/** @param {Spec} spec */
export function keyOfVariables(spec) {
  const { titles, data } = spec;
  const also = titles.length === 2 && !isProjected(spec) ? ", with nullcline" : "";
  const entries = titles.map((title, i) => entry(`series variable-${i}`, LINE, title + also));
  return data ? [...entries, entry("measured dots", DOT, "measurement")] : entries;
}

/** @param {Spec} spec @param {number} orbits how many are drawn */
export function keyOfProjection(spec, orbits) {
  const [dots, outline] = spec.discrete ? [" dots", DOT] : ["", LINE];
  return [
    entry(`orbit transient${dots}`, outline, "first half of the orbit"),
    entry(`orbit settled${dots}`, outline, "second half"),
    entry("orbit end dots", DOT, "end"),
    ...(orbits > 1
      ? [entry(`orbit former${dots}`, outline, "second half of an earlier orbit")]
      : []),
    shape("span", {}, describeNoEquilibria(spec, null)),
  ];
}

/** @param {Scene} scene */
export function keyOfEquilibria({ system, equilibria }) {
  if (!equilibria?.length)
    return [shape("span", {}, describeNoEquilibria(system.spec, equilibria))];
  return equilibria.map(({ state, kind }) => {
    const icon = shape("svg", { viewBox: "0 0 14 14", "aria-hidden": true }, marker(kind, [7, 7]));
    return shape("span", {}, icon, `${kind} at ${point(state)}`);
  });
}

/** @param {Scene} scene */
export function keyOfCurves({ system: { spec }, curves }) {
  const cycles = (curves?.cycles ?? []).map((cycle) => {
    const style = `cycle ${spec.discrete ? "dots" : cycle.stable ? "stable" : "unstable"}`;
    return entry(style, spec.discrete ? DOT : LINE, describeCycle(spec, cycle));
  });
  /** @param {boolean} incoming */
  const has = (incoming) =>
    curves?.separatrices.some((separatrix) => separatrix.incoming === incoming);
  if (has(true)) cycles.push(entry("separatrix incoming", LINE, "separatrix, running in"));
  if (has(false)) cycles.push(entry("separatrix outgoing", LINE, "separatrix, running out"));
  return cycles;
}

/** @param {Spec} spec @param {Basins} basins */
export function keyOfBasins(spec, { fates, cells }) {
  const entries = tints(spec, fates).map((tint, k) =>
    entry(`basin ${tint}`, SQUARE, describeFate(spec, fates[k])),
  );
  return cells.includes(-1) ? [...entries, entry("basin undecided", SQUARE, "undecided")] : entries;
}

/** @param {Spec} spec @param {Diagram} diagram */
export function keyOfDiagram({ discrete }, { strokes, gaps }) {
  const cycles = discrete
    ? " Green: cycles born by doubling, up to period 8."
    : " Green: a cycle's least and greatest values.";
  return [
    "Bifurcation diagram: solid is stable, dashed unstable.",
    strokes.some(({ cycle }) => cycle) ? cycles : "",
    gaps.length ? " Dotted: not followed further." : "",
  ].join("");
}
