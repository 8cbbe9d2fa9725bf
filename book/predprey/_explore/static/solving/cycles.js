// The limit cycles of a planar flow, as the heights on a ray at which a lap gains nothing.

import { Ray } from "./ray.js";
import { attracts } from "./stability.js";

/** @import { Lap } from "./ray.js" */
/** @import { System } from "./system.js" */

/**
 * `sign` is that of the gain: 0 if it is lost in the solver's error, NaN if there is no lap.
 * @typedef {{height: number, lap: Lap | null, sign: number, cycle?: Cycle}} Sample
 */

const MAX_REFINEMENTS = 12;
const CLOSED = 1e-6;

/** Does the gain stand out from the solver's error? @param {Lap} lap @param {number} height */
const isClear = ({ gain }, height) => Math.abs(gain) > CLOSED + 1e-4 * height;

/**
 * An unstable cycle attracts in backward time, and an orbit that one direction loses the other may
 * keep.
 * @param {Ray} ray @param {number} height @returns {Work<Sample>}
 */
function* sample(ray, height, direction = 1) {
  const lap = (yield* ray.lap(height, direction)) ?? (yield* ray.lap(height, -direction));
  return { height, lap, sign: lap ? (isClear(lap, height) ? Math.sign(lap.gain) : 0) : NaN };
}

/** @param {Sample} one @param {Sample} other */
const joined = (one, other) => one.lap?.enclosed === other.lap?.enclosed;

/**
 * Does the gain dip towards zero at k by so much that it may cross? A pair of cycles hides so.
 * @param {Sample[]} samples @param {number} k
 */
function dips(samples, k) {
  const three = samples.slice(Math.max(k - 1, 0), k + 2);
  if (three.length < 3 || three.some(({ sign }) => !sign || sign !== three[1].sign)) return false;
  const [before, at, after] = three.map(({ lap, height }) => Math.abs(lap?.gain ?? 0) / height);
  return at < before && at < after && before + after > 2.5 * at;
}

/**
 * Samples the ray, and more closely at dips and beside separatrices, where cycles end in loops.
 * @param {Ray} ray @returns {Work<Sample[]>}
 */
function* survey(ray) {
  /** @type {Sample[]} */
  const samples = [];
  for (const height of ray.heights()) samples.push(yield* sample(ray, height));
  // A cycle that crosses the window may peak far above it.
  for (const height of ray.farHeights()) {
    if (samples[samples.length - 1].sign > 0) samples.push(yield* sample(ray, height));
  }
  for (let round = 0; round < MAX_REFINEMENTS && samples.length < 150; round++) {
    const middles = samples.slice(1).flatMap((upper, k) => {
      const doubtful = !joined(samples[k], upper) || dips(samples, k) || dips(samples, k + 1);
      return doubtful ? [(samples[k].height + upper.height) / 2] : [];
    });
    for (const height of middles) samples.push(yield* sample(ray, height));
    samples.sort((one, other) => one.height - other.height);
  }
  return samples;
}

/**
 * The cycle between two samples of opposite sign, by false position; null if the gain only jumps.
 * @param {Ray} ray @param {Sample} lower @param {Sample} upper @returns {Work<Sample | null>}
 */
function* close(ray, lower, upper) {
  const direction = lower.sign;
  let [kept, last] = [lower, upper].map(({ height, lap }) => ({ height, gain: lap?.gain ?? 0 }));
  let best = { height: NaN, gain: Infinity };
  for (let attempt = 0; attempt < 24 && Math.abs(best.gain) >= CLOSED; attempt++) {
    const height = (kept.height * last.gain - last.height * kept.gain) / (last.gain - kept.gain);
    const { lap } = yield* sample(ray, height, direction);
    if (!lap) return null;
    kept = lap.gain * last.gain < 0 ? last : { ...kept, gain: kept.gain / 2 };
    last = { height, gain: lap.gain };
    if (Math.abs(last.gain) < Math.abs(best.gain)) best = last;
  }
  /** @type {State[]} */
  const states = [];
  const { height } = best;
  const lap = yield* ray.lap(height, direction, states);
  // A step across a corner has more error than it reports, so the gain may never be below CLOSED.
  if (!lap || isClear(lap, height)) return null;
  return { height, lap, sign: 0, cycle: { states, period: lap.period, stable: direction > 0 } };
}

/**
 * The samples whose sign is clear, with the cycles between them.
 * @param {Ray} ray @param {Sample[]} samples @returns {Work<Sample[]>}
 */
function* withCycles(ray, samples) {
  const clear = samples.filter(({ sign }) => sign !== 0);
  const found = [];
  for (const [k, upper] of clear.entries()) {
    const lower = clear[k - 1];
    if (lower && lower.sign * upper.sign < 0 && joined(lower, upper)) {
      // A wide band of no gain is a centre's closed orbits, and holds no limit cycle.
      const idle = samples.slice(samples.indexOf(lower) + 1, samples.indexOf(upper));
      const band = idle.length > 2 && idle[idle.length - 1].height > 1.3 * idle[0].height;
      const root = band ? null : yield* close(ray, lower, upper);
      if (root) found.push(root);
    }
    found.push(upper);
  }
  return found;
}

/**
 * How far from sample k, going up (+1) or down (−1), every orbit is led back to it.
 * @param {Sample[]} samples @param {number} k @param {number} way
 */
function pull(samples, k, way) {
  let end = k;
  while (samples[end + way]?.sign === -way && joined(samples[k], samples[end + way])) end += way;
  return samples[samples[end + way]?.cycle && end !== k ? end + way : end].height;
}

/** @param {System} system @param {Cycle} cycle */
const tops = ({ indices }, { states }) =>
  indices.map((i) => states.reduce((top, x) => Math.max(top, x[i]), -Infinity));

/**
 * @param {System} system @param {Equilibrium[]} equilibria
 * @returns {Work<{cycles: Cycle[], traps: Trap[]}>}
 */
export function* findCycles(system, equilibria) {
  /** @type {Cycle[]} */
  const cycles = [];
  /** @type {Trap[]} */
  const traps = [];
  /** A cycle round several equilibria is met on each of their rays. @param {Cycle} cycle */
  function known(cycle) {
    const twin = cycles.find(
      (other) =>
        other.stable === cycle.stable &&
        Math.abs(other.period / cycle.period - 1) < 1e-3 &&
        system.distance(tops(system, other), tops(system, cycle)) < 2e-3,
    );
    if (!twin) cycles.push(cycle);
    return twin ?? cycle;
  }

  for (const anchor of equilibria) {
    const onAxis = anchor.state.some((v, i) => v === 0 && system.spec.populations[i]);
    if (anchor.kind === "saddle" || onAxis) continue;
    const ray = new Ray(system, anchor, equilibria);
    const surveyed = yield* survey(ray);
    const foot = { height: 0, lap: { gain: 0, enclosed: 0, period: 0 }, sign: 0 };
    /** @type {Sample[]} */
    const samples = [foot, ...(yield* withCycles(ray, surveyed))];
    for (const [k, { cycle }] of samples.entries()) {
      const fate = cycle ? known(cycle) : anchor.state;
      if (k ? !cycle?.stable : !attracts(anchor) && !(surveyed[0].sign < 0)) continue;
      const [low, high] = [-1, 1].map((way) => ray.valueAt(pull(samples, k, way)));
      traps.push({ anchor: anchor.state, heights: [low, high], fate });
    }
  }
  return { cycles, traps };
}
