// All that a figure shows at one setting of the parameters. Each part is computed once, on request.

import { findBasins } from "./basins.js";
import { findCycles } from "./cycles.js";
import { findEquilibria } from "./equilibria.js";
import { FlowFates, MapFates } from "./fates.js";
import { scanNullclines } from "./nullclines.js";
import { solveOrbit } from "./orbits.js";
import { findSeparatrices } from "./separatrices.js";
import { repels } from "./stability.js";
import { compile, isProjected, probe } from "./system.js";

/** @import { System } from "./system.js" */
/** @typedef {{separatrices: Separatrix[], cycles: Cycle[], fates: FlowFates | MapFates}} Curves */

const MAP_PROBES = 24;

export class Scene {
  /**
   * @param {System} system @param {State[][][]} nullclines @param {Equilibrium[] | null} equilibria
   */
  constructor(system, nullclines, equilibria) {
    this.system = system;
    this.nullclines = nullclines;
    /** Null if they are not isolated, or if there is no phase plane. */
    this.equilibria = equilibria;
    /** @type {WeakMap<State, Orbit>} */
    this.orbits = new WeakMap();
    /** @type {Curves | undefined} */
    this.curves = undefined;
    /** @type {Basins | undefined} */
    this.basins = undefined;
  }

  /** @param {State} start @returns {Work<Orbit>} */
  *orbit(start) {
    const orbit =
      this.orbits.get(start) ?? (yield* solveOrbit(this.system, start, this.system.spec.until));
    this.orbits.set(start, orbit);
    return orbit;
  }

  /** @returns {Work} */
  *findCurves() {
    const { system, equilibria } = this;
    if (this.curves || !equilibria) return;
    const { discrete, window, start } = system.spec;
    if (discrete) {
      const fates = new MapFates(system, equilibria);
      const beside = equilibria
        .filter(repels)
        .map(({ state }) => state.map((v, i) => v + 1e-3 * system.spans[i]));
      const spread = Array.from({ length: MAP_PROBES }, (_, k) => probe(window, k + 1));
      for (const x of [start, ...beside, ...spread]) yield* fates.of(x);
      this.curves = { separatrices: [], cycles: [...fates.attractors], fates };
    } else if (window.length === 2) {
      const separatrices = yield* findSeparatrices(system, equilibria);
      const { cycles, traps } = yield* findCycles(system, equilibria);
      this.curves = { separatrices, cycles, fates: new FlowFates(system, equilibria, traps) };
    } else {
      this.curves = { separatrices: [], cycles: [], fates: new FlowFates(system, equilibria, []) };
    }
  }

  /** After the curves. @returns {Work} */
  *findBasins() {
    if (this.curves) this.basins ??= yield* findBasins(this.system.spec.window, this.curves.fates);
  }
}

/** @param {Spec} spec @returns {(values: number[]) => Work<Scene>} */
export function stage(spec) {
  const systemAt = compile(spec);
  return function* (values) {
    const system = yield* systemAt(values);
    if (isProjected(spec)) return new Scene(system, [], null);
    const planar = spec.window.length === 2;
    const scan = planar ? yield* scanNullclines(system) : { lines: [], seeds: [], shared: 0 };
    return new Scene(system, scan.lines, yield* findEquilibria(system, scan));
  };
}
