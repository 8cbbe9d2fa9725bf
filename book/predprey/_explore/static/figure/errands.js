// Runs long computations in slices, so that the page always answers, and drops those it outgrows.

const SLICE = 12;
/** The milliseconds for which a slider must be still to count as stopped. */
export const REST = 90;

/** Has it finished by the deadline? @param {Work} work @param {number} deadline */
function advance(work, deadline) {
  for (let count = 0; count % 4 || performance.now() < deadline; count++)
    if (work.next().done) return true;
  return false;
}

/**
 * An errand may run for `atOnce` milliseconds from the call. What is then left waits for `delay`.
 * @typedef {{work: Work, atOnce: number, delay: number}} Errand
 */

export class Errands {
  constructor() {
    this.timer = 0;
    /** @type {(() => void)[] | null} */
    this.waiting = null;
  }

  /**
   * In order, in place of any that are not done.
   * @param {Errand[]} errands @returns {Errand | undefined} the first that has to wait
   */
  run(errands) {
    clearTimeout(this.timer);
    const began = performance.now();
    this.waiting ??= [];
    while (errands.length && advance(errands[0].work, began + errands[0].atOnce)) errands.shift();
    this.resume(errands, errands[0]?.delay);
    return errands[0];
  }

  /** @param {Errand[]} errands @param {number} delay */
  resume(errands, delay) {
    if (!errands.length) {
      for (const resolve of this.waiting?.splice(0) ?? []) resolve();
      this.waiting = null;
      return;
    }
    this.timer = setTimeout(() => {
      const deadline = performance.now() + SLICE;
      while (errands.length && advance(errands[0].work, deadline)) errands.shift();
      this.resume(errands, 0);
    }, delay);
  }

  /** @returns {Promise<void>} */
  done() {
    return new Promise((resolve) => (this.waiting ? this.waiting.push(resolve) : resolve()));
  }
}
