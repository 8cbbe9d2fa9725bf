// Nullclines, as the zeros of the balance on a grid, by marching squares.

/** @import { System } from "./system.js" */
/** @typedef {{point: State, neighbours: Crossing[]}} Crossing */

export const CELLS = 64;
const EVEN = Array.from({ length: CELLS }, (_, k) => (k + 1) / (CELLS - 0.01));
const [AT, OUT] = [new Float64Array(2), new Float64Array(2)];

/**
 * The grid's lines for one variable. They are closer beside an invariant axis.
 * @param {System} system @param {number} i
 */
export function ticks({ spec, invariant }, i) {
  const [low, high] = spec.window[i];
  const edge = invariant[i] && low === 0 ? [1e-8, 1e-5, 1e-3, 5e-3] : [0];
  return edge.concat(EVEN).map((fraction) => low + (high - low) * fraction);
}

/**
 * Is it nearer to zero in a cell than it varies across it?
 * @param {Float64Array} grid @param {number[]} cell
 */
function nearsZero(grid, cell) {
  let least = Infinity;
  let most = 0;
  for (let k = 0; k < 4; k++) {
    least = Math.min(least, Math.abs(grid[cell[k]]));
    most = Math.max(most, Math.abs(grid[cell[k]]));
  }
  return 2 * least < most;
}

/**
 * Segments that share their ends, as whole lines. A few long ones are much quicker to paint.
 * @param {Crossing[]} crossings
 */
function joinUp(crossings) {
  /** @type {State[][]} */
  const lines = [];
  /** @param {Crossing} start */
  function follow(start) {
    const line = [start.point];
    for (let here = start, next; (next = here.neighbours.pop()); here = next) {
      next.neighbours.splice(next.neighbours.indexOf(here), 1);
      line.push(next.point);
    }
    lines.push(line);
  }
  for (const crossing of crossings) if (crossing.neighbours.length === 1) follow(crossing);
  // What is left are closed curves.
  for (const crossing of crossings) if (crossing.neighbours.length) follow(crossing);
  return lines;
}

/** The balance on a grid, whose nodes are numbered column by column. */
class Grid {
  /** @param {System} system */
  constructor(system) {
    this.balance = system.balance;
    this.xs = Float64Array.from(ticks(system, 0));
    this.ys = Float64Array.from(ticks(system, 1));
    const nodes = this.xs.length * this.ys.length;
    this.values = [new Float64Array(nodes), new Float64Array(nodes)];
    /** A bit for each component that is positive. */
    this.signs = new Uint8Array(nodes);
    /** By component. @type {Crossing[][]} */
    this.crossings = [[], []];
    /** By edge and component, as two cells share each. @type {Map<number, Crossing | null>} */
    this.zeros = new Map();
  }

  /** @param {number} node */
  place(node) {
    return [this.xs[Math.floor(node / this.ys.length)], this.ys[node % this.ys.length]];
  }

  /** Evaluates a column, and gives the cells on its left in which a sign changes. @param {number} a */
  scan(a) {
    const { balance, signs, ys } = this;
    const { 0: first, 1: second } = this.values;
    const cells = [];
    AT[0] = this.xs[a];
    for (let b = 0, node = a * ys.length; b < ys.length; b++, node++) {
      AT[1] = ys[b];
      balance(AT, OUT);
      first[node] = OUT[0];
      second[node] = OUT[1];
      const sign = (signs[node] = (OUT[0] > 0 ? 1 : 0) + (OUT[1] > 0 ? 2 : 0));
      const left = node - ys.length;
      if (a && b && (signs[node - 1] !== sign || signs[left] !== sign || signs[left - 1] !== sign))
        cells.push([left - 1, node - 1, node, left]);
    }
    return cells;
  }

  /**
   * Where component i vanishes between two nodes; null if it changes sign across a pole.
   * @param {number} i @param {number} from @param {number} to @returns {Crossing | null}
   */
  zero(i, from, to) {
    const first = this.values[i][from];
    const point = this.place(from);
    const along = to - from === 1 ? 1 : 0;
    const origin = point[along];
    const length = this.place(to)[along] - origin;
    AT[1 - along] = point[1 - along];
    for (let fraction = 0.5, step = 0.25; step > 0.001; step /= 2) {
      AT[along] = origin + fraction * length;
      this.balance(AT, OUT);
      fraction += OUT[i] > 0 === first > 0 ? step : -step;
    }
    if (!(Math.abs(OUT[i]) <= Math.max(Math.abs(first), Math.abs(this.values[i][to])))) return null;
    point[along] = AT[along];
    const crossing = { point, neighbours: [] };
    this.crossings[i].push(crossing);
    return crossing;
  }

  /**
   * Finds where component i vanishes on the edges of a cell, and links those places in pairs.
   * @param {number} i @param {number[]} cell
   */
  cross(i, cell) {
    const values = this.values[i];
    /** @type {Crossing[]} */
    const found = [];
    for (let k = 0; k < 4; k++) {
      const from = Math.min(cell[k], cell[(k + 1) % 4]);
      const to = Math.max(cell[k], cell[(k + 1) % 4]);
      if (values[from] > 0 === values[to] > 0) continue;
      const edge = 4 * from + 2 * (k % 2) + i;
      let crossing = this.zeros.get(edge);
      if (crossing === undefined) this.zeros.set(edge, (crossing = this.zero(i, from, to)));
      if (crossing) found.push(crossing);
    }
    for (let k = 1; k < found.length; k += 2) {
      found[k - 1].neighbours.push(found[k]);
      found[k].neighbours.push(found[k - 1]);
    }
    return found;
  }
}

/** @param {Crossing[]} one @param {Crossing[]} other */
const coincide = (one, other) =>
  one.length === other.length &&
  one.every(({ point }, k) => point.every((v, j) => v === other[k].point[j]));

/**
 * `lines` are the pieces of each nullcline. `seeds` are the corners of the cells that both
 * reach, and `shared` counts the cells in which the two are one curve.
 * @param {System} system @returns {Work<{lines: State[][][], seeds: State[], shared: number}>}
 */
export function* scanNullclines(system) {
  const grid = new Grid(system);
  /** @type {Set<number>} */
  const seeds = new Set();
  let shared = 0;

  /** @param {number[]} cell */
  function visit(cell) {
    const first = grid.cross(0, cell);
    const second = grid.cross(1, cell);
    if (first.length && second.length) {
      for (const corner of cell) seeds.add(corner);
      if (coincide(first, second)) shared++;
    } else if (first.length || second.length) {
      // Where a variable stands still without turning back, its balance touches zero uncrossed.
      const uncrossed = grid.values[first.length ? 1 : 0];
      if (nearsZero(uncrossed, cell)) seeds.add(cell[2]);
      if (uncrossed[cell[0]] === 0 && cell.every((corner) => uncrossed[corner] === 0)) shared++;
    }
  }

  for (let a = 0; a < grid.xs.length; a++) {
    const cells = grid.scan(a);
    for (let k = 0; k < cells.length; k++) {
      visit(cells[k]);
      if (k % 4 === 3) yield;
    }
    yield;
  }
  const lines = grid.crossings.map(joinUp);
  return { lines, seeds: [...seeds].map((node) => grid.place(node)), shared };
}
