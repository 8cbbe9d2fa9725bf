// Turns points into the data of an SVG path.

/** Layers are drawn in tenths of a pixel, since whole numbers are much quicker to write. */
export const FINE = 10;
const FAR = 1e6;
/** A curve may leave its tangent by this much. Its chord is then off by about a quarter of that. */
const UNSEEN = 0.5 * FINE;

/** @typedef {{low: number, origin: number, factor: number}} Scale */

/** @param {number[]} values @param {number[]} pixels where the two values lie @returns {Scale} */
export const scaleOf = ([low, high], [from, to]) => ({
  low,
  origin: FINE * from,
  factor: (FINE * (to - from)) / (high - low),
});

/** @param {number[][]} points @param {number} i */
export const column = (points, i) => points.map((point) => point[i]);

/** @param {number} value @param {Scale} scale */
function place(value, { low, origin, factor }) {
  const at = origin + factor * (value - low);
  return at > FAR ? FAR : at < -FAR ? -FAR : Math.round(at) | 0;
}

/**
 * An undefined point breaks the line, and one that does not bend it is left out.
 * @param {number[]} xs @param {number[]} ys @param {Scale} across @param {Scale} up
 */
export function line(xs, ys, across, up) {
  let d = "";
  let isDown = false;
  // The last point written, the last one seen, and the way that led from the first.
  let [fromX, fromY, lastX, lastY, wayX, wayY] = [0, 0, 0, 0, 0, 0];
  for (let k = 0; k < xs.length; k++) {
    if (Number.isNaN(xs[k]) || Number.isNaN(ys[k])) {
      if (isDown) d += `L${lastX} ${lastY}`;
      isDown = false;
      continue;
    }
    const x = place(xs[k], across);
    const y = place(ys[k], up);
    const aside = Math.abs((x - fromX) * wayY - (y - fromY) * wayX);
    if (!isDown || aside >= UNSEEN || (x - lastX) * wayX + (y - lastY) * wayY < 0) {
      fromX = isDown ? lastX : x;
      fromY = isDown ? lastY : y;
      d += `${isDown ? "L" : "M"}${fromX} ${fromY}`;
      wayX = wayY = 0;
      isDown = true;
    }
    if (!wayX && !wayY) {
      const length = Math.sqrt((x - fromX) * (x - fromX) + (y - fromY) * (y - fromY));
      wayX = length > UNSEEN ? (x - fromX) / length : 0;
      wayY = length > UNSEEN ? (y - fromY) / length : 0;
    }
    lastX = x;
    lastY = y;
  }
  return isDown ? `${d}L${lastX} ${lastY}` : d;
}

/**
 * Points that fall together are written once.
 * @param {number[]} xs @param {number[]} ys @param {Scale} across @param {Scale} up
 */
export function dots(xs, ys, across, up) {
  const written = new Set();
  for (let k = 0; k < xs.length; k++) {
    if (Number.isNaN(xs[k]) || Number.isNaN(ys[k])) continue;
    written.add(`M${place(xs[k], across)} ${place(ys[k], up)}h0`);
  }
  return [...written].join("");
}
