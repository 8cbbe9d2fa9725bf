// The orbits that run into and out of the saddles of a planar flow, except along an axis.

import { attracts, jacobianAt, repels, spectrum } from "./stability.js";
import { Stepper } from "./stepper.js";
import { probe } from "./system.js";

/** @import { System } from "./system.js" */

const OFFSET = 1e-5;
const MAX_STEPS = 3000;
const MAX_TURNS = 2;
// At two depths and two slopes, so that no plain orbit passes through them all.
const NEAR_ORIGIN = [
  [1e-11, 1e-11],
  [1e-15, 3e-15],
  [1e-15, 1e-15],
];
// These powers move the starts close to an axis, which a separatrix may hug.
const APPROACHES = [
  [1, 1],
  [3, 1],
  [1, 3],
];

/**
 * An orbit until it leaves the picture, comes to rest, or has made a few turns.
 * @param {Stepper} stepper @param {Equilibrium[]} equilibria @returns {Work<State[]>}
 */
function* sketch(stepper, equilibria) {
  const { system, x } = stepper;
  const centre = probe(system.spec.window, 0);
  const ends = equilibria.filter(stepper.direction > 0 ? attracts : repels);
  const states = [stepper.state()];
  let [heading, reversals] = [0, 0];
  for (let count = 1; count < MAX_STEPS && reversals <= 2 * MAX_TURNS; count++) {
    const before = x[0];
    if (stepper.step()) break;
    stepper.trace(states);
    const moved = (x[0] - before) / system.spans[0];
    if (Math.abs(moved) > 1e-6) {
      reversals += moved * heading < 0 ? 1 : 0;
      heading = moved;
    }
    const over = stepper.lost.length || stepper.t > 1e6 * system.spec.until;
    const arrived = ends.some(({ state }) => system.distance(x, state) < 1e-4);
    if (over || arrived || system.distance(x, centre) > 2) break;
    if (count % 16 === 0) yield;
  }
  return states;
}

/**
 * Starts on either side of a saddle, along an eigenvector.
 * @param {System} system @param {State} saddle @param {boolean} incoming
 */
function besideSaddle(system, saddle, incoming) {
  const { scale, spec } = system;
  const matrix = jacobianAt(system, saddle) ?? [];
  const [a, b, c, d] = matrix;
  const rate = spectrum(matrix, false).rates[incoming ? 1 : 0];
  const [along] = [
    [b, rate - a],
    [rate - d, c],
  ].sort((v, w) => Math.hypot(...w) - Math.hypot(...v));
  return [OFFSET, -OFFSET]
    .map((step) => saddle.map((v, i) => v + (step * scale[i] * along[i]) / Math.hypot(...along)))
    .filter((x) => x.every((v, i) => v > 1e-13 * scale[i] || !spec.populations[i]));
}

/**
 * Do the orbits from these starts leave the origin along one curve, which is not an axis?
 * @param {Stepper} stepper @param {State[]} starts @param {boolean} incoming @returns {Work<boolean>}
 */
function* leaveTogether(stepper, starts, incoming) {
  const { system, x } = stepper;
  const size = () => Math.max(x[0] / system.scale[0], x[1] / system.scale[1]);
  /** @type {number[] | undefined} */
  let first;
  for (const start of starts) {
    stepper.start(start, incoming ? -1 : 1);
    for (let count = 0; size() < 0.01; count++) {
      if (count === MAX_STEPS || size() < 1e-30 || stepper.step() || stepper.lost.length)
        return false;
      yield;
    }
    // Where the first of the two reached 0.01. One long step may take both past it.
    const passed = [0, 1].filter((i) => x[i] / system.scale[i] >= 0.01);
    const fraction = Math.min(...passed.map((i) => stepper.passing(Math.log(0.01), i)));
    const exit = [0, 1].map((i) => stepper.within(i, fraction));
    first ??= exit;
    const agrees = first.every((u, i) => Math.abs(u - exit[i]) < 0.01);
    if (!agrees || Math.min(...exit) < Math.log(1e-9)) return false;
  }
  return true;
}

/**
 * An origin with no Jacobian may have a separatrix too. Followed away from the origin, all orbits
 * near it fall onto that one.
 * @param {Stepper} stepper @param {boolean} incoming @returns {Work<State[]>}
 */
function* besideSingularOrigin(stepper, incoming) {
  const { scale } = stepper.system;
  for (const powers of APPROACHES) {
    const starts = NEAR_ORIGIN.map((x) => x.map((v, i) => v ** powers[i] * scale[i]));
    if (yield* leaveTogether(stepper, starts, incoming)) return [starts[1]];
  }
  return [];
}

/** @param {System} system @param {Equilibrium[]} equilibria @returns {Work<Separatrix[]>} */
export function* findSeparatrices(system, equilibria) {
  const stepper = new Stepper(system, 1e-7);
  const found = [];
  for (const { state, kind } of equilibria) {
    const singular = kind === "no Jacobian" && state.every((v, i) => !v && system.invariant[i]);
    for (const incoming of [true, false]) {
      /** @type {State[]} */
      let starts = [];
      if (kind === "saddle") starts = besideSaddle(system, state, incoming);
      if (singular) starts = yield* besideSingularOrigin(stepper, incoming);
      for (const start of starts) {
        const states = yield* sketch(stepper.start(start, incoming ? -1 : 1), equilibria);
        found.push({ states, incoming });
      }
    }
  }
  return found;
}
