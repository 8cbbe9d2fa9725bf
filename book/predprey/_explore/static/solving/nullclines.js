// Nullclines, as the zeros of the balance on a grid, by marching squares.

/** @import { System } from "./system.js" */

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
  let [least, most] = [Infinity, 0];
  for (const corner of cell) {
    least = Math.min(least, Math.abs(grid[corner]));
    most = Math.max(most, Math.abs(grid[corner]));
  }
  return 2 * least < most;
}

/**
 * Segments that share their ends, as whole lines. A few long ones are much quicker to paint.
 * @param {State[][]} segments
 */
function joinUp(segments) {
  /** By a point, the line that ends there. @type {Map<State, State[]>} */
  const ends = new Map();
  const lines = new Set(segments);
  for (const segment of segments) {
    let line = segment;
    for (const point of [...segment]) {
      const other = ends.get(point);
      if (!other || other === line) continue;
      if (other[0] === point) other.reverse();
      if (line[0] !== point) line.reverse();
      other.push(...line.slice(1));
      lines.delete(line);
      line = other;
    }
    ends.set(line[0], line).set(line[line.length - 1], line);
  }
  return [...lines];
}

/** The balance on a grid, whose nodes are numbered column by column. */
class Grid {
  /** @param {System} system */
  constructor(system) {
    this.balance = system.balance;
    this.xs = ticks(system, 0);
    this.ys = ticks(system, 1);
    const nodes = this.xs.length * this.ys.length;
    this.values = [new Float64Array(nodes), new Float64Array(nodes)];
    /** A bit for each component that is positive. */
    this.signs = new Uint8Array(nodes);
    /** By edge and component, as two cells share each. @type {Map<number, State | null>} */
    this.zeros = new Map();
  }

  /** @param {number} node */
  place(node) {
    return [this.xs[Math.floor(node / this.ys.length)], this.ys[node % this.ys.length]];
  }

  /** Evaluates a column, and gives the cells on its left in which a sign changes. @param {number} a */
  scan(a) {
    const { balance, signs, values, xs, ys } = this;
    const cells = [];
    for (let b = 0, node = a * ys.length; b < ys.length; b++, node++) {
      AT[0] = xs[a];
      AT[1] = ys[b];
      balance(AT, OUT);
      values[0][node] = OUT[0];
      values[1][node] = OUT[1];
      const sign = (signs[node] = (OUT[0] > 0 ? 1 : 0) + (OUT[1] > 0 ? 2 : 0));
      const left = node - ys.length;
      if (a && b && (signs[node - 1] !== sign || signs[left] !== sign || signs[left - 1] !== sign))
        cells.push([left - 1, node - 1, node, left]);
    }
    return cells;
  }

  /**
   * Where component i vanishes between two nodes; null if it changes sign across a pole.
   * @param {number} i @param {number} from @param {number} to
   */
  zero(i, from, to) {
    const first = this.values[i][from];
    const origin = this.place(from);
    const end = this.place(to);
    for (let fraction = 0.5, step = 0.25; step > 0.001; step /= 2) {
      for (let j = 0; j < 2; j++) AT[j] = origin[j] + fraction * (end[j] - origin[j]);
      this.balance(AT, OUT);
      fraction += OUT[i] > 0 === first > 0 ? step : -step;
    }
    const bound = Math.max(Math.abs(first), Math.abs(this.values[i][to]));
    return Math.abs(OUT[i]) <= bound ? [AT[0], AT[1]] : null;
  }

  /** Where component i vanishes on the edges of a cell. @param {number} i @param {number[]} cell */
  crossings(i, cell) {
    const { values, zeros } = this;
    const points = [];
    for (let k = 0; k < 4; k++) {
      const from = Math.min(cell[k], cell[(k + 1) % 4]);
      const to = Math.max(cell[k], cell[(k + 1) % 4]);
      if (values[i][from] > 0 === values[i][to] > 0) continue;
      const edge = 4 * from + 2 * (k % 2) + i;
      if (!zeros.has(edge)) zeros.set(edge, this.zero(i, from, to));
      const point = zeros.get(edge);
      if (point) points.push(point);
    }
    return points;
  }
}

/**
 * `lines` are the pieces of each nullcline. `seeds` are the corners of the cells that both
 * reach, and `shared` counts the cells in which the two are one curve.
 * @param {System} system @returns {Work<{lines: State[][][], seeds: State[], shared: number}>}
 */
export function* scanNullclines(system) {
  const grid = new Grid(system);
  /** @type {State[][][]} */
  const segments = [[], []];
  /** @type {Set<number>} */
  const seeds = new Set();
  let shared = 0;

  /** @param {number[]} cell */
  function visit(cell) {
    const points = [grid.crossings(0, cell), grid.crossings(1, cell)];
    if (!points[0].length && !points[1].length) return;
    const both = points[0].length && points[1].length;
    if (both) cell.forEach((corner) => seeds.add(corner));
    // Where a variable stands still without turning back, its balance touches zero uncrossed.
    else if (nearsZero(grid.values[points[0].length ? 1 : 0], cell)) seeds.add(cell[2]);
    const idle = grid.values.some((values) => cell.every((corner) => values[corner] === 0));
    if (idle || (both && String(points[0]) === String(points[1]))) shared++;
    for (let i = 0; i < 2; i++)
      for (let k = 1; k < points[i].length; k += 2)
        segments[i].push([points[i][k - 1], points[i][k]]);
  }

  for (let a = 0; a < grid.xs.length; a++) {
    for (const cell of grid.scan(a)) {
      visit(cell);
      yield;
    }
    yield;
  }
  return { lines: segments.map(joinUp), seeds: [...seeds].map((node) => grid.place(node)), shared };
}
