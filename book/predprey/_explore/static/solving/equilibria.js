// The equilibria in the window, one face of the quadrant at a time.

import { CELLS, ticks } from "./nullclines.js";
import { approaches, classify } from "./stability.js";
import { valuesOf } from "./system.js";

/** @import { System } from "./system.js" */

// More are taken for a line of them. A lap of a cycle keeps one bit for each.
const MAX_EQUILIBRIA = 30;
const [X, REST, SIZE, STEP] = [0, 1, 2, 3].map(() => new Float64Array(2));
const SLOPES = [new Float64Array(2), new Float64Array(2)];

/**
 * From X, where the balance is REST, into STEP: in units of each variable's SIZE.
 * @param {System} system @param {number[]} free
 */
function newtonStep({ balance, invariant, scale }, free) {
  for (let k = 0; k < free.length; k++) {
    const i = free[k];
    const value = X[i];
    SIZE[i] = Math.abs(value) + (invariant[i] ? 0 : 1e-3 * scale[i]);
    X[i] += 1e-8 * SIZE[i];
    balance(X, SLOPES[i]);
    X[i] = value;
    for (let row = 0; row < 2; row++) SLOPES[i][row] = (SLOPES[i][row] - REST[row]) / 1e-8;
  }
  const { 0: p, 1: q } = SLOPES;
  if (free.length === 1) STEP[free[0]] = REST[free[0]] / SLOPES[free[0]][free[0]];
  else {
    const det = p[0] * q[1] - q[0] * p[1];
    STEP[0] = (q[1] * REST[0] - q[0] * REST[1]) / det;
    STEP[1] = (p[0] * REST[1] - p[1] * REST[0]) / det;
  }
}

/**
 * Newton's method in the variables `free`, of which there are one or two; null if it fails.
 * @param {System} system @param {State} seed @param {number[]} free
 */
function newton(system, seed, free) {
  const { balance, invariant, scale } = system;
  const reached = () => seed.map((_, i) => X[i]);
  X.set(seed);
  for (let iteration = 0; iteration < 60; iteration++) {
    balance(X, REST);
    if (REST[free[0]] === 0 && REST[free[free.length - 1]] === 0) return reached();
    newtonStep(system, free);
    // No step may cross an invariant axis, or fly far off.
    let damping = 1;
    let longest = 0;
    for (let k = 0; k < free.length; k++) {
      const step = STEP[free[k]];
      damping = Math.max(damping, Math.abs(step) / (invariant[free[k]] && step > 0 ? 0.9 : 10));
      longest = Math.max(longest, Math.abs(step));
    }
    if (!Number.isFinite(longest)) return null;
    for (let k = 0; k < free.length; k++) {
      const i = free[k];
      X[i] -= (STEP[i] * SIZE[i]) / damping;
      if (invariant[i] && X[i] < 1e-9 * scale[i]) return null;
    }
    // At a double root, rounding keeps the step from shrinking further.
    if (longest < (iteration < 40 ? 1e-11 : 1e-6)) return reached();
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
    const before = Math.max(k - 1, 0);
    const after = Math.min(k + 1, last);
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
  /** @param {State} x */
  const isKnown = (x) =>
    states.some((y) =>
      x.every((v, i) => Math.abs(v - y[i]) <= 1e-5 * (Math.abs(v) + 1e-3 * scale[i])),
    );
  /** @param {State} root */
  function add(root) {
    if (isKnown(root)) return;
    // At a multiple root Newton's method stops short, and the kind would be judged beside it.
    const snapped = root.map((v, i) => (!invariant[i] && Math.abs(v) < 1e-6 * scale[i] ? 0 : v));
    const exact = valuesOf(system.balance, snapped).every(
      (v, i) => Math.abs(v) <= Math.abs(valuesOf(system.balance, root)[i]),
    );
    const x = exact ? snapped : root;
    const outside = spec.window.some(
      ([low, high], i) => Math.max(low - x[i], x[i] - high) > 1e-9 * scale[i],
    );
    if (outside || isKnown(x)) return;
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
