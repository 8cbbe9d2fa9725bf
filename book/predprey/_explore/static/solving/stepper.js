// Follows a flow step by step, in coordinates `u` that are free of units. A population with an
// invariant axis is followed as its logarithm, so it cannot turn negative.

import { Explicit, Implicit } from "./methods.js";

/** @import { System } from "./system.js" */

const TOLERANCE = 3e-8;
const DEEPEST = 300; // in e-folds; the square of such a population does not yet underflow

export class Stepper {
  /** @param {System} system @param {number} tolerance */
  constructor(system, tolerance = TOLERANCE) {
    const n = system.indices.length;
    this.system = system;
    this.tolerance = tolerance;
    this.u = new Float64Array(n);
    this.slope = new Float64Array(n);
    this.before = new Float64Array(n);
    this.slopeBefore = new Float64Array(n);
    /** The state, and then the time. */
    this.x = new Float64Array(n + 1);
    /** What turns a rate into that of a coordinate. Zero for a population that is gone. */
    this.pace = new Float64Array(n);
    // Typed copies, which the innermost loop reads much faster.
    this.scale = Float64Array.from(system.scale);
    this.logarithmic = Uint8Array.from(system.invariant, Number);
    this.floor = Float64Array.from(system.indices, (i) =>
      system.invariant[i] ? -DEEPEST : system.spec.populations[i] ? 0 : -Infinity,
    );
    /** A copy of this takes a fraction of the memory of an array that has grown. */
    this.blank = system.indices.map(() => NaN);
    /** The populations that the last step wiped out. @type {number[]} */
    this.lost = [];
    this.explicit = new Explicit(this, n);
    this.implicit = new Implicit(this, n);
    /** The one that took the last step. @type {Explicit | Implicit} */
    this.method = this.explicit;
    this.direction = 1;
    this.stiffness = 0;
    this.t = this.h = this.taken = 0;
  }

  /** @param {State} state @param {number} direction −1 runs time backwards */
  start(state, direction = 1) {
    state.forEach((v, i) => {
      const gone = this.logarithmic[i] && v === 0;
      this.pace[i] = gone ? 0 : direction / (this.logarithmic[i] ? 1 : this.scale[i]);
      this.u[i] = gone ? 0 : this.coordinate(v, i);
    });
    this.direction = direction;
    this.resume(0);
    return this;
  }

  /** Begins afresh, because the field has changed. @param {number} t */
  resume(t) {
    this.t = t;
    this.h = 1e-5 * this.system.spec.until;
    this.stiffness = 0;
    this.velocity(this.u, t, this.slope);
  }

  /** @param {number} value @param {number} i */
  coordinate(value, i) {
    const { invariant, scale } = this.system;
    return invariant[i] ? Math.log(value / scale[i]) : value / scale[i];
  }

  /** @param {number} u @param {number} i */
  value(u, i) {
    if (this.pace[i] === 0) return 0;
    const held = u < this.floor[i] ? this.floor[i] : u;
    return this.scale[i] * (this.logarithmic[i] ? Math.exp(held) : held);
  }

  /** @returns {State} */
  state() {
    const state = this.blank.slice();
    for (let i = 0; i < state.length; i++) state[i] = this.x[i];
    return state;
  }

  /**
   * Leaves the state in `x`.
   * @param {Float64Array} u @param {number} t @param {Float64Array} out
   */
  velocity(u, t, out) {
    const { x, pace } = this;
    const n = u.length;
    const lift = u[0] < -DEEPEST / 2 ? this.lift(u) : 0;
    for (let i = 0; i < n; i++) x[i] = this.value(u[i] + lift, i);
    x[n] = t;
    this.system.rates(x, out);
    for (let i = 0; i < n; i++) out[i] = pace[i] === 0 ? 0 : pace[i] * out[i];
  }

  /**
   * If all are about to underflow, they are lifted together: a response may depend on their ratio.
   * @param {Float64Array} u
   */
  lift(u) {
    let lift = Infinity;
    for (let i = 0; i < u.length; i++)
      lift = this.logarithmic[i] && u[i] < -DEEPEST / 2 ? Math.min(lift, -DEEPEST / 2 - u[i]) : 0;
    return lift;
  }

  /** The error as a share of what is allowed. @param {Explicit | Implicit} method */
  excess({ next, error }) {
    const { u, tolerance, system } = this;
    let worst = 0;
    for (let i = 0; i < u.length; i++) {
      worst = Math.max(worst, Math.abs(error[i]) / (tolerance * (1 + Math.abs(u[i]))));
      const crossed = system.spec.populations[i] && !system.invariant[i] && next[i] < -tolerance;
      if (crossed) worst = Math.max(worst, 20);
    }
    return Number.isNaN(worst) ? Infinity : worst;
  }

  /** One step, of length `longest` at most. @returns {Ending} */
  step(longest = Infinity) {
    const { u, slope, system } = this;
    for (let i = 0; i < u.length; i++) if (!Number.isFinite(slope[i])) return "undefined";
    const method = (this.method = this.stiffness > 12 ? this.implicit : this.explicit);
    for (let excess = Infinity; excess > 1;) {
      if (!(this.h > 1e-30 * system.spec.until)) return this.stalled();
      this.taken = Math.min(this.h, longest);
      method.attempt(u, slope, this.t, this.taken);
      excess = this.excess(method);
      const next = this.taken * Math.min(5, Math.max(0.2, 0.9 * excess ** (-1 / method.order)));
      this.h = this.taken === longest && excess <= 1 ? Math.max(this.h, next) : next;
    }
    for (let i = 0; i < u.length; i++) {
      this.before[i] = u[i];
      this.slopeBefore[i] = slope[i];
      u[i] = method.next[i];
      slope[i] = method.slope[i];
    }
    this.t += this.taken;
    // Stiff means that stability, and not accuracy, has limited the last steps.
    const limited = this.taken * method.fastest > (method === this.explicit ? 1.5 : 0.7);
    const change = limited && !system.spec.forced ? 3 : -1;
    this.stiffness = Math.min(Math.max(this.stiffness + change, 0), 15);

    if (this.lost.length) this.lost = [];
    for (let i = 0; i < u.length; i++) {
      if (this.isLost(i)) {
        this.lost.push(i);
        this.pace[i] = u[i] = 0;
        this.resume(this.t);
      }
      if (Math.abs(this.x[i]) > 1e12 * system.scale[i]) return "diverged";
    }
    return "";
  }

  /**
   * Steps shrink to nothing at a pole, and in a blow-up too steep to follow far.
   * @returns {Ending}
   */
  stalled() {
    const { u, slope, system } = this;
    /** @param {number} i */
    const flees = (i) =>
      Math.abs(u[i]) > 2 && slope[i] * Math.sign(this.value(u[i], i)) * system.spec.until > 1e12;
    return system.indices.some((i) => flees(i) && (u[i] > 0 || !system.invariant[i]))
      ? "diverged"
      : "undefined";
  }

  /**
   * In finite time a logarithm runs to −∞, or a harvest drives a population through zero.
   * @param {number} i
   */
  isLost(i) {
    const { u, slope, t, system } = this;
    if (!system.invariant[i]) return system.spec.populations[i] && u[i] < 0 && slope[i] < 0;
    if (slope[i] * system.spec.until >= -1e10) return false;
    const lower = new Float64Array(u.length);
    this.velocity(
      u.map((v, j) => (j === i ? v - 30 : v)),
      t,
      lower,
    );
    this.velocity(u, t, slope);
    return lower[i] < 2 * slope[i];
  }

  /** Takes the last step again, only part of the way. @param {number} fraction */
  shorten(fraction) {
    this.u.set(this.before);
    this.slope.set(this.slopeBefore);
    this.t -= this.taken;
    this.h = this.taken;
    return this.step(fraction * this.taken);
  }

  /**
   * Coordinate i, a fraction `s` of the way through the last step.
   * @param {number} i @param {number} s
   */
  within(i, s) {
    const rise = this.u[i] - this.before[i];
    const early = this.taken * this.slopeBefore[i] - rise;
    const late = this.taken * this.slope[i] - rise;
    const bend =
      this.method === this.implicit ? this.implicit.bend(i, s) : (1 - s) * early - s * late;
    return this.before[i] + s * rise + s * (1 - s) * bend;
  }

  /** @param {number} s a fraction of the last step @returns {State} */
  stateWithin(s) {
    const state = this.blank.slice();
    for (let i = 0; i < state.length; i++) state[i] = this.value(this.within(i, s), i);
    return state;
  }

  /** The fraction of the last step at which coordinate i passed a level. @param {number} level */
  passing(level, i = 0) {
    let [from, to] = [0, 1];
    for (let halving = 0; halving < 16; halving++) {
      const middle = (from + to) / 2;
      if (this.within(i, middle) > level === this.u[i] > level) to = middle;
      else from = middle;
    }
    return to;
  }

  /**
   * Adds the last step to a curve, in pieces short enough to look smooth.
   * @param {State[]} states
   */
  trace(states) {
    const length = this.lost.length ? 0 : this.system.distance(this.x, states[states.length - 1]);
    const pieces = Math.min(Math.ceil(length / 0.015), 30);
    for (let k = 1; k < pieces; k++) states.push(this.stateWithin(k / pieces));
    states.push(this.state());
  }
}
