// Two ways to take one step of a flow. Plain loops, because a redraw spends most of its time here.

/** @typedef {{velocity(u: Float64Array, t: number, out: Float64Array): void}} Flow */

/** @param {number} count @param {number} n */
const vectors = (count, n) => Array.from({ length: count }, () => new Float64Array(n));

/** @param {number[]} weights @param {Float64Array[]} stages @param {number} i */
function combined(weights, stages, i) {
  let sum = 0;
  for (let k = 0; k < weights.length; k++) sum += weights[k] * stages[k][i];
  return sum;
}

/** Dormand and Prince's explicit method of order 5. */
export class Explicit {
  /** @param {Flow} flow @param {number} n */
  constructor(flow, n) {
    this.flow = flow;
    this.order = 5;
    this.slopes = vectors(5, n);
    this.slope = new Float64Array(n);
    this.next = new Float64Array(n);
    this.error = new Float64Array(n);
    this.sixth = new Float64Array(n);
    /** The size of the fastest eigenvalue, roughly. */
    this.fastest = 0.5;
  }

  /**
   * The stages are written out, which is much quicker than reading them from a table.
   * @param {Float64Array} u @param {Float64Array} a the slope @param {number} t @param {number} h
   */
  attempt(u, a, t, h) {
    const { flow, next, sixth, slope: g } = this;
    const { 0: b, 1: c, 2: d, 3: e, 4: f } = this.slopes;
    const n = u.length;
    for (let i = 0; i < n; i++) next[i] = u[i] + (h / 5) * a[i];
    flow.velocity(next, t + h / 5, b);
    for (let i = 0; i < n; i++) next[i] = u[i] + (h / 40) * (3 * a[i] + 9 * b[i]);
    flow.velocity(next, t + 0.3 * h, c);
    for (let i = 0; i < n; i++) next[i] = u[i] + (h / 45) * (44 * a[i] - 168 * b[i] + 160 * c[i]);
    flow.velocity(next, t + 0.8 * h, d);
    for (let i = 0; i < n; i++) {
      next[i] = u[i] + (h / 6561) * (19372 * a[i] - 76080 * b[i] + 64448 * c[i] - 1908 * d[i]);
    }
    flow.velocity(next, t + (8 / 9) * h, e);
    for (let i = 0; i < n; i++) {
      const sum = 477901 * a[i] - 1806240 * b[i] + 1495424 * c[i] + 46746 * d[i] - 45927 * e[i];
      sixth[i] = u[i] + (h / 167904) * sum;
    }
    flow.velocity(sixth, t + h, f);
    for (let i = 0; i < n; i++) {
      const sum = 12985 * a[i] + 64000 * c[i] + 92750 * d[i] - 45927 * e[i] + 18656 * f[i];
      next[i] = u[i] + (h / 142464) * sum;
    }
    flow.velocity(next, t + h, g);

    let turned = 0;
    let moved = 1e-300;
    for (let i = 0; i < n; i++) {
      const early = 26341 * a[i] - 90880 * c[i] + 790230 * d[i];
      this.error[i] = (h / 21369600) * (early - 1086939 * e[i] + 895488 * f[i] - 534240 * g[i]);
      turned += Math.abs(g[i] - f[i]);
      moved += Math.abs(next[i] - sixth[i]);
    }
    this.fastest = turned / moved;
  }
}

// Hairer and Wanner's RODAS. The last row is the step itself, and the last stage is its error.
const FIFTH = [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895];
const ADVANCE = [
  [1.544],
  [0.9466785280815826, 0.2557011698983284],
  [3.314825187068521, 2.896124015972201, 0.9986419139977817],
  FIFTH,
  [...FIFTH, 1],
  [...FIFTH, 1, 1],
];
const COUPLING = [
  [],
  [-5.6688],
  [-2.430093356833875, -0.2063599157091915],
  [-0.1073529058151375, -9.594562251023355, -20.47028614809616],
  [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616],
  [
    8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136,
    -6.058818238834054,
  ],
];

const BEND = [
  [
    10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823,
    1.025137723295662,
  ],
  [
    -0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386,
    -6.594389125716872,
  ],
];

/**
 * In place, with no pivoting: a step that this spoils is refused, and tried at another length.
 * @param {Float64Array[]} rows
 */
function invert(rows) {
  for (let k = 0; k < rows.length; k++) {
    const pivot = rows[k][k];
    rows[k][k] = 1;
    for (let j = 0; j < rows.length; j++) rows[k][j] /= pivot;
    for (const row of rows) {
      if (row === rows[k]) continue;
      const factor = row[k];
      row[k] = 0;
      for (let j = 0; j < rows.length; j++) row[j] -= factor * rows[k][j];
    }
  }
}

/** A Rosenbrock method of order 4, for stiff flows that do not depend on time. */
export class Implicit {
  /** @param {Flow} flow @param {number} n */
  constructor(flow, n) {
    this.flow = flow;
    this.order = 4;
    this.stages = vectors(6, n);
    this.matrix = vectors(n, n);
    this.next = new Float64Array(n);
    this.error = this.stages[5];
    this.slope = new Float64Array(n);
    this.right = new Float64Array(n);
    this.fastest = 0.5;
  }

  /** @param {Float64Array} u @param {Float64Array} slope @param {number} t @param {number} h */
  attempt(u, slope, t, h) {
    const { stages, matrix, next, right } = this;
    const n = u.length;
    this.fastest = 0;
    for (let j = 0; j < n; j++) {
      const nudge = 1e-8 * (1 + Math.abs(u[j]));
      for (let i = 0; i < n; i++) next[i] = u[i] + (i === j ? nudge : 0);
      this.flow.velocity(next, t, right);
      for (let i = 0; i < n; i++) {
        const entry = (right[i] - slope[i]) / nudge;
        this.fastest = Math.max(this.fastest, Math.abs(entry));
        matrix[i][j] = (i === j ? 4 / h : 0) - entry;
      }
    }
    invert(matrix);

    for (let stage = 0; stage < 6; stage++) {
      const rates = stage ? this.slope : slope;
      for (let i = 0; i < n; i++) right[i] = rates[i] + combined(COUPLING[stage], stages, i) / h;
      for (let i = 0; i < n; i++) {
        let sum = 0;
        for (let j = 0; j < n; j++) sum += matrix[i][j] * right[j];
        stages[stage][i] = sum;
        next[i] = u[i] + combined(ADVANCE[stage], stages, i);
      }
      this.flow.velocity(next, t, this.slope);
    }
  }

  /**
   * From the stages, since stiffness magnifies any error in the slopes at a step's ends.
   * @param {number} i @param {number} s
   */
  bend(i, s) {
    return combined(BEND[0], this.stages, i) + s * combined(BEND[1], this.stages, i);
  }
}
