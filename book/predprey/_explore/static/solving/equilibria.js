// The equilibria in the window, one face of the quadrant at a time.

import { CELLS, ticks } from "./nullclines.js";
import { approaches, classify } from "./stability.js";
import { valuesOf } from "./system.js";

/** @import { System } from "./system.js" */

// More are taken for a line of them. A lap of a cycle keeps one bit for each.
const MAX_EQUILIBRIA = 30;
const SCRATCH = [0, 1, 2, 3].map(() => new Float64Array(2));

/**
 * Newton's method in the variables `free`; null if it does not converge.
 * @param {System} system @param {State} seed @param {number[]} free
 */
function newton({ balance, invariant, scale }, seed, free) {
  const x = Float64Array.from(seed);
  const [r, p, q, size] = SCRATCH;
  const [i, j] = free;
  /** The slopes by variable k, in units of its size. @param {number} k @param {Float64Array} out */
  function slopes(k, out) {
    const value = x[k];
    size[k] = Math.abs(value) + (invariant[k] ? 0 : 1e-3 * scale[k]);
    x[k] += 1e-8 * size[k];
    balance(x, out);
    x[k] = value;
    for (const row of free) out[row] = (out[row] - r[row]) / 1e-8;
  }
  for (let iteration = 0; iteration < 60; iteration++) {
    balance(x, r);
    if (free.every((row) => r[row] === 0)) return [...x];
    slopes(i, p);
    if (j) slopes(j, q);
    const det = p[0] * q[1] - q[0] * p[1];
    const step = j
      ? [(q[1] * r[0] - q[0] * r[1]) / det, (p[0] * r[1] - p[1] * r[0]) / det]
      : [r[i] / p[i]];
    // No step may cross an invariant axis, or fly far off.
    let [damping, longest] = [1, 0];
    step.forEach((v, k) => {
      damping = Math.max(damping, Math.abs(v) / (invariant[free[k]] && v > 0 ? 0.9 : 10));
      longest = Math.max(longest, Math.abs(v));
    });
    if (!Number.isFinite(longest)) return null;
    free.forEach((row, k) => (x[row] -= (step[k] * size[row]) / damping));
    if (free.some((row) => invariant[row] && x[row] < 1e-9 * scale[row])) return null;
    // At a double root, rounding keeps the step from shrinking further.
    if (longest < (iteration < 40 ? 1e-11 : 1e-6)) return [...x];
  }
  return null;
}

/**
 * Starts along the axis of variable i: beside each change of sign, and round each dip.
 * @param {System} system @param {number} i
 */
function seedsOnAxis(system, i) {
  const [x, out] = [new Float64Array(2), new Float64Array(2)];
  const places = ticks(system, i);
  const values = places.map((place) => {
    x[i] = place;
    system.balance(x, out);
    return out[i];
  });
  /** @type {Set<number>} */
  const chosen = new Set();
  const last = values.length - 1;
  values.forEach((value, k) => {
    const [before, after] = [Math.max(k - 1, 0), Math.min(k + 1, last)];
    const size = Math.abs(value);
    const dips = !(Math.abs(values[before]) < size || Math.abs(values[after]) < size);
    if (dips) chosen.add(before);
    if (dips || value * values[after] < 0) chosen.add(k).add(after);
  });
  return [...chosen].map((k) => system.indices.map((j) => (j === i ? places[k] : 0)));
}

/** @param {System} system */
function restsAtOrigin({ indices, invariant, rules }) {
  const origin = indices.map(() => 0);
  /** @param {State} x */
  const still = (x) => valuesOf(rules.field, x).every((v) => Math.abs(v) < 1e-10);
  return invariant.every(Boolean) && (still(origin) || approaches(origin).every(still));
}

/**
 * Null if they are not isolated.
 * @param {System} system @param {{seeds: State[], shared: number}} scan
 * @returns {Work<Equilibrium[] | null>}
 */
export function* findEquilibria(system, { seeds, shared }) {
  const { indices, invariant, scale, spec } = system;
  if (shared >= CELLS / 4) return null;
  /** @type {State[]} */
  const states = [];
  /** @param {State} root */
  function add(root) {
    // At a multiple root Newton's method stops short, and the kind would be judged beside it.
    const snapped = root.map((v, i) => (!invariant[i] && Math.abs(v) < 1e-6 * scale[i] ? 0 : v));
    const exact = valuesOf(system.balance, snapped).every(
      (v, i) => Math.abs(v) <= Math.abs(valuesOf(system.balance, root)[i]),
    );
    const x = exact ? snapped : root;
    const outside = spec.window.some(
      ([low, high], i) => Math.max(low - x[i], x[i] - high) > 1e-9 * scale[i],
    );
    /** @param {State} y */
    const same = (y) =>
      x.every((v, i) => Math.abs(v - y[i]) <= 1e-5 * (Math.abs(v) + 1e-3 * scale[i]));
    if (outside || states.some(same)) return;
    states.push(x.map((v, i) => (Math.abs(v) < 1e-12 * scale[i] ? 0 : v)));
  }

  if (restsAtOrigin(system)) add(indices.map(() => 0));
  const axes = indices.filter((i) => indices.length === 1 || invariant[1 - i]);
  const faces = axes.map((i) => ({ free: [i], starts: seedsOnAxis(system, i) }));
  for (const { free, starts } of [...faces, { free: indices, starts: seeds }]) {
    for (const seed of starts) {
      const root = newton(system, seed, free);
      if (root) add(root);
      if (states.length > MAX_EQUILIBRIA) return null;
      yield;
    }
  }
  states.sort((x, y) => (Math.abs(x[0] - y[0]) > 1e-9 * scale[0] ? x[0] - y[0] : x[1] - y[1]));
  return states.map((state) => ({ state, kind: classify(system, state) }));
}
