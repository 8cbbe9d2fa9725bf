// Scales numbers, and writes them for a reader.

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @param {number} v @param {number[]} from @param {number[]} to */
export const rescale = (v, from, to) =>
  to[0] + ((v - from[0]) / (from[1] - from[0])) * (to[1] - to[0]);

/** @param {number} value */
export function format(value, digits = 3, largest = 1e6) {
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < largest);
  return (plain ? String(rounded) : rounded.toExponential()).replace("+", "").replaceAll("-", "−");
}

/** @param {State} x */
export const point = (x, digits = 3) =>
  x.length === 1 ? format(x[0], digits) : `(${x.map((v) => format(v, digits)).join(", ")})`;

/** The least of the factors, times a power of ten, that is at least `size`. @param {number} size */
export function roundUp(size, factors = [1, 2, 5]) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * (factors.find((factor) => factor * power >= size * (1 - 1e-9)) ?? 10);
}

/**
 * The least and the greatest finite value of one coordinate.
 * @param {number[][]} points @param {number} i @returns {Pair}
 */
export function extentAlong(points, i) {
  let low = Infinity;
  let high = -Infinity;
  for (let k = 0; k < points.length; k++) {
    const value = points[k][i];
    if (value < low && value > -Infinity) low = value;
    if (value > high && value < Infinity) high = value;
  }
  return [low, high];
}

/** @param {number[]} values */
export const extent = (values) =>
  extentAlong(
    values.map((value) => [value]),
    0,
  );

/**
 * An axis holds still unless the values leave it. It then grows to a round number, and stays so
 * until that would flatten the values to a line.
 * @param {Pair | undefined} held @param {Pair} least @param {Pair} needed @returns {Pair}
 */
export function steadyRange(held, least, [low, high]) {
  const slack = 1e-6 * (least[1] - least[0]);
  /** @param {Pair} range @returns {Pair} */
  function grown([from, to]) {
    const step = roundUp((Math.max(to, high) - Math.min(from, low)) / 8);
    return [
      low < from - slack ? step * Math.floor(low / step) : from,
      high > to + slack ? step * Math.ceil(high / step) : to,
    ];
  }
  const [fresh, kept] = [grown(least), grown(held ?? least)];
  return kept[1] - kept[0] > 5 * (fresh[1] - fresh[0]) ? fresh : kept;
}
