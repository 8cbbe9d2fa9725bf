// The return map of a planar flow, on the line that rises from an equilibrium.

import { attracts, repels } from "./stability.js";
import { Stepper } from "./stepper.js";

/** @import { System } from "./system.js" */

/**
 * One turn. `gain` is how far outwards it leads, in forward time, in the stepper's coordinates.
 * `enclosed` has a bit for each other equilibrium that it goes round.
 * @typedef {{gain: number, enclosed: number, period: number}} Lap
 */

const MAX_STEPS = 2500;
const FARTHEST = 100; // windows

export class Ray {
  /** @param {System} system @param {Equilibrium} anchor @param {Equilibrium[]} equilibria */
  constructor(system, anchor, equilibria) {
    this.system = system;
    this.anchor = anchor.state;
    this.others = equilibria.filter((other) => other !== anchor);
    this.stepper = new Stepper(system);
    this.foot = anchor.state.map((v, i) => this.stepper.coordinate(v, i));
    this.reach = Math.max(system.spec.window[1][1] - anchor.state[1], system.spans[1] / 4);
  }

  /** The second variable at a height above the foot. @param {number} height */
  valueAt(height) {
    const { invariant, scale } = this.system;
    return invariant[1] ? this.anchor[1] * Math.exp(height) : this.anchor[1] + height * scale[1];
  }

  /** @param {number} rise of the second variable, above the anchor */
  heightOf(rise) {
    return this.stepper.coordinate(this.anchor[1] + rise, 1) - this.foot[1];
  }

  /** Where to look first: densely near the foot, evenly up the window, and a little beyond. */
  heights() {
    const { reach, anchor, system } = this;
    const rises = [0.004 * (system.invariant[1] ? Math.min(reach, anchor[1]) : reach)];
    for (let rise = rises[0]; rise < 4 * reach; rises.push(rise)) {
      rise += rise < reach ? Math.min(rise, reach / 10) : rise / 2;
    }
    return rises.map((rise) => this.heightOf(rise));
  }

  /** Where to look next, for as long as the orbits spiral outwards. */
  farHeights() {
    return [8, 16, 32, 64].map((times) => this.heightOf(times * this.reach));
  }

  /**
   * Null if the orbit does not come round.
   * @param {number} height @param {number} direction @param {State[]} [states] receives the orbit
   * @returns {Work<Lap | null>}
   */
  *lap(height, direction, states) {
    const { system, anchor, others, foot, stepper } = this;
    const { u, x, slope } = stepper.start([anchor[0], this.valueAt(height)], direction);
    const ends = others.filter(direction > 0 ? attracts : repels);
    const outward = slope[0] > 0;
    states?.push(stepper.state());
    let [right, halfTurns, enclosed] = [outward, 0, 0];
    for (let count = 1; count < MAX_STEPS; count++) {
      const before = x[0];
      if (stepper.step() || stepper.lost.length) return null;
      for (let k = 0; k < others.length; k++) {
        const { state } = others[k];
        if (before > state[0] === x[0] > state[0]) continue;
        const fraction = stepper.passing(stepper.coordinate(state[0], 0));
        if (stepper.value(stepper.within(1, fraction), 1) > state[1]) enclosed ^= 1 << k;
      }
      if (u[0] !== foot[0] && u[0] > foot[0] !== right) {
        right = !right;
        const fraction = stepper.passing(foot[0]);
        const above = stepper.within(1, fraction) > foot[1];
        halfTurns += above === right ? 1 : -1;
        if (above && right === outward && Math.abs(halfTurns) === 2) {
          if (stepper.shorten(fraction)) return null;
          if (states) stepper.trace(states);
          const overshoot = (u[0] - foot[0]) / slope[0];
          const gain = direction * (u[1] - overshoot * slope[1] - foot[1] - height);
          return Number.isFinite(gain) ? { gain, enclosed, period: stepper.t - overshoot } : null;
        }
      }
      if (states) stepper.trace(states);
      if (Math.abs(u[0] - foot[0]) + Math.abs(u[1] - foot[1]) < 1e-5) {
        return { gain: -direction * height, enclosed: 0, period: Infinity }; // it fell straight in
      }
      const away = system.distance(x, anchor) > FARTHEST || stepper.t > 1e6 * system.spec.until;
      if (away || ends.some(({ state }) => system.distance(x, state) < 1e-5)) return null;
      if (count % 16 === 0) yield;
    }
    return null;
  }
}
