// One orbit of a flow or a map. It ends as Python's `simulate` does.

import { Stepper } from "./stepper.js";
import { isProjected } from "./system.js";

/** @import { System } from "./system.js" */

const MAX_STEPS = 20000;

/**
 * One step of a map, from `x` into `next`.
 * @param {System} system @param {Float64Array} x @param {Float64Array} next @returns {Ending}
 */
export function applyMap({ field, spec }, x, next) {
  field(x, next);
  for (let i = 0; i < spec.populations.length; i++) {
    if (Number.isNaN(next[i])) return "undefined";
    if (spec.populations[i] && next[i] < 0) return "negative";
  }
  for (let i = 0; i < spec.populations.length; i++) {
    if (Math.abs(next[i]) >= 1e100) return "diverged";
  }
  return "";
}

/** @param {System} system @param {Orbit} orbit @param {number} until @returns {Work<Ending>} */
function* iterate(system, { t, states, extinctions }, until) {
  const n = system.indices.length;
  const [x, next] = [new Float64Array(n + 1), new Float64Array(n)];
  for (let step = 1; step <= until; step++) {
    x.set([...states[step - 1], step - 1]);
    const ended = applyMap(system, x, next);
    for (const i of system.indices) {
      const lost = next[i] < 0 || (next[i] === 0 && x[i] > 1e-100);
      if (system.spec.populations[i] && lost) extinctions.push([i, step]);
    }
    if (ended) return ended;
    t.push(step);
    states.push([...next]);
    if (step % 64 === 0) yield;
  }
  return "";
}

/** @param {System} system @param {Orbit} orbit @param {number} until @returns {Work<Ending>} */
function* integrate(system, { t, states, extinctions }, until) {
  const stepper = new Stepper(system).start(states[0]);
  // A projection runs for many turns, and even a small one must look round.
  const spacing = until / (isProjected(system.spec) ? 2000 : 250);
  // Only in time can a brief change hide between two steps.
  const longest = system.spec.forced ? spacing : until / 250;
  let steps = 0;
  for (const [stop, after] of [...system.corners.filter(([at]) => at < until), [until, until]]) {
    while (stepper.t < stop) {
      if (steps >= MAX_STEPS) return "steps";
      const left = stop - stepper.t;
      const ended = stepper.step(Math.min(longest, left));
      if (ended) return ended;
      if (stepper.taken === left) stepper.t = stop;
      for (const i of stepper.lost) extinctions.push([i, stepper.t]);
      const pieces = stepper.lost.length ? 1 : Math.round(stepper.taken / spacing);
      for (let k = 1; k < pieces; k++) {
        t.push(stepper.t - (1 - k / pieces) * stepper.taken);
        states.push(stepper.stateWithin(k / pieces));
      }
      t.push(stepper.t);
      states.push(stepper.state());
      if (++steps % 16 === 0) yield;
    }
    stepper.resume(after);
  }
  return "";
}

/** @param {System} system @param {State} start @param {number} until @returns {Work<Orbit>} */
export function* solveOrbit(system, start, until) {
  /** @type {Orbit} */
  const orbit = { t: [0], states: [start], extinctions: [], ended: "" };
  orbit.ended = yield* (system.spec.discrete ? iterate : integrate)(system, orbit, until);
  return orbit;
}
