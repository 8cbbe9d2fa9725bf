// Where the orbit from a start ends up. Each class's `of` gives null if it cannot tell.

import { applyMap } from "./orbits.js";
import { attracts, repels } from "./stability.js";
import { Stepper } from "./stepper.js";

/** @import { System } from "./system.js" */

const NEAR = 1e-3; // of the window
const MAX_FLOW_STEPS = 2000;
const TRANSIENT = 20000;
const WATCHED = 1500;
const MAX_PERIOD = 64;
const MAP_CELLS = 128;
const CONVINCING_RUN = 24;

/** The states at which orbits come to rest, outside the window too. */
class RestingPlaces {
  /** @param {System} system @param {Equilibrium[]} equilibria */
  constructor(system, equilibria) {
    this.system = system;
    this.known = [...equilibria];
    this.sinks = equilibria.filter(attracts).map(({ state }) => {
      const gaps = equilibria.map((other) => system.distance(state, other.state) || Infinity);
      return { state, radius: Math.min(NEAR, ...gaps.map((gap) => gap / 20)) };
    });
  }

  /** The stable equilibrium that is sure to take an orbit from here. @param {Vector} x */
  capturing(x) {
    for (const { state, radius } of this.sinks) {
      if (this.system.distance(x, state) < radius) return state;
    }
    return null;
  }

  /** For an orbit that has stopped moving. @param {State} x */
  at(x, wipedOut = false) {
    const { system, known } = this;
    const near = known.find(({ state }) => system.distance(x, state) < NEAR);
    if (near) return !wipedOut && (repels(near) || near.kind === "saddle") ? null : near.state;
    const state = x.map((v, i) => (Math.abs(v) < 1e-6 * system.spans[i] ? 0 : v));
    known.push({ state, kind: "" });
    return state;
  }
}

export class FlowFates {
  /** @param {System} system @param {Equilibrium[]} equilibria @param {Trap[]} traps */
  constructor(system, equilibria, traps) {
    this.stepper = new Stepper(system, 1e-5);
    this.resting = new RestingPlaces(system, equilibria);
    this.traps = traps;
  }

  /** @param {State} start @returns {Work<Fate | null>} */
  *of(start) {
    const { stepper, resting } = this;
    const { x, system } = stepper.start(start);
    for (let count = 1; count < MAX_FLOW_STEPS; count++) {
      const before = x[0];
      const ended = stepper.step();
      if (ended) return ended === "diverged" ? ended : null;
      for (const { anchor, heights, fate } of this.traps) {
        if (before > anchor[0] === x[0] > anchor[0] || stepper.lost.length) continue;
        const fraction = stepper.passing(stepper.coordinate(anchor[0], 0));
        const height = stepper.value(stepper.within(1, fraction), 1);
        if (heights[0] < height && height < heights[1]) return fate;
      }
      const sink = resting.capturing(x);
      if (sink) return sink;
      if (stepper.t > 1e15 * system.spec.until) {
        return resting.at(stepper.state(), stepper.pace.includes(0));
      }
      if (count % 16 === 0) yield;
    }
    return null;
  }
}

/** An attractor is known by the cells of a grid that it visits. */
export class MapFates {
  /** @param {System} system @param {Equilibrium[]} equilibria */
  constructor(system, equilibria) {
    this.system = system;
    this.resting = new RestingPlaces(system, equilibria);
    /** @type {Map<number, Cycle>} */
    this.owners = new Map();
    /** @type {Cycle[]} */
    this.attractors = [];
  }

  /** @param {Vector} x */
  cell(x) {
    const { spans } = this.system;
    let key = 0;
    for (let i = 0; i < spans.length; i++)
      key = 4099 * key + Math.floor((MAP_CELLS * x[i]) / spans[i]);
    return key;
  }

  /** @param {State} start @returns {Work<Fate | null>} */
  *of(start) {
    const { system, resting, owners } = this;
    /** @type {State[][]} */
    const [early, late] = [[], []];
    let [x, next] = [Float64Array.from(start), Float64Array.from(start)];
    let [owner, run] = [owners.get(NaN), 0];
    for (let step = 1; step <= TRANSIENT + WATCHED; step++) {
      const ended = applyMap(system, x, next);
      if (ended) return ended === "diverged" || ended === "negative" ? ended : null;
      const sink = resting.capturing(next);
      if (sink) return sink;
      // A rare population that still grows is not at rest, however small its steps.
      const still =
        system.distance(x, next) < 1e-12 && next.every((v, i) => v <= x[i] || v - x[i] < 1e-9 * v);
      if (still) return resting.at([...next]);
      const here = owners.get(this.cell(next));
      run = here === owner ? run + 1 : 0;
      owner = here;
      if (owner && run === CONVINCING_RUN) return owner;
      if (step > TRANSIENT / 2 && early.length < WATCHED) early.push([...next]);
      if (step > TRANSIENT) late.push([...next]);
      const spare = x;
      x = next;
      next = spare;
      if (step % 64 === 0) yield;
    }
    return this.attractor(early, late);
  }

  /**
   * What a long orbit has settled on, from two stretches of it; null if it is still creeping.
   * @param {State[]} early @param {State[]} late
   */
  attractor(early, late) {
    const { system, owners } = this;
    const period =
      late.slice(1, MAX_PERIOD + 1).findIndex((x) => system.distance(x, late[0]) < 1e-8) + 1;
    if (period === 1) return this.resting.at(late[0]);
    /** @param {State[]} states */
    const width = (states) => {
      const columns = system.indices.map((i) => states.map((x) => x[i] / system.spans[i]));
      return Math.max(...columns.map((column) => Math.max(...column) - Math.min(...column)));
    };
    if (Math.abs(width(late) / width(early) - 1) > 0.05) return null;

    const cells = [...early, ...late].map((x) => this.cell(x));
    const met = this.attractors.find(
      (other) => cells.filter((cell) => owners.get(cell) === other).length > cells.length / 2,
    );
    const found = met ?? { states: period ? late.slice(0, period) : late, period, stable: true };
    if (!met) this.attractors.push(found);
    for (const cell of cells) owners.set(cell, found);
    return found;
  }
}
