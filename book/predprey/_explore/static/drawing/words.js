// What the pictures show, in words: for the key, and for those who cannot see them.

import { isProjected } from "../solving/system.js";
import { extentAlong, format, point } from "./numbers.js";

/** @type {Partial<Record<Ending, string>>} */
const ENDINGS = {
  diverged: "The orbit diverges",
  undefined: "The equations are undefined on this orbit",
  steps: "The orbit needs more steps than this page can take, so it stops",
};

/** @param {Spec} spec @returns {Title} */
export function titleOfRate({ discrete, titles: [title], symbols: [name] }) {
  return discrete
    ? [`${title}, one step later`, `next ${name}`]
    : [`rate of change d${name}/dt`, `d${name}/dt`];
}

/** Where the second half of an orbit begins, by time. @param {Orbit} orbit */
export const halfway = ({ t }) => t.findIndex((time) => 2 * time >= t[t.length - 1]);

/** @param {Spec} spec @param {Orbit} orbit */
function describeSecondHalf({ symbols }, orbit) {
  const late = orbit.states.slice(halfway(orbit));
  const spans = symbols.map((symbol, i) => {
    const [low, high] = extentAlong(late, i).map((value) => format(value));
    return low === high ? `${symbol} stays at ${low}` : `${symbol} spans ${low} to ${high}`;
  });
  return `In the second half, ${spans.join(", ")}.`;
}

/** @param {Spec} spec @param {Orbit} orbit */
export function describeOrbit(spec, orbit) {
  const { t, states, extinctions, ended } = orbit;
  /** @param {number} time */
  const when = (time) => (spec.discrete ? `at step ${time}` : `at t = ${format(time, 4)}`);
  const last = t[t.length - 1];
  const sentences = [
    `The orbit starts at ${point(states[0], 4)}.`,
    ...extinctions.map(([i, time]) =>
      time > last
        ? `It ends ${when(last)}, because the next step would wipe out ${spec.symbols[i]}.`
        : `${spec.symbols[i]} dies out ${when(time)}.`,
    ),
    !ended &&
      `${spec.discrete ? "At step" : "At t ="} ${format(last, 5)} it is at ${point(states[states.length - 1])}.`,
    !ended && isProjected(spec) && describeSecondHalf(spec, orbit),
    ENDINGS[ended] && `${ENDINGS[ended]} ${when(last)}.`,
    spec.data && describeMisfit(spec, spec.data, orbit),
  ];
  return sentences.filter(Boolean).join(" ");
}

/** @param {Spec} spec @param {NonNullable<Spec["data"]>} data @param {Orbit} orbit */
function describeMisfit({ populations }, data, { t, states }) {
  const errors = data.t.flatMap((time, row) => {
    const k = Math.max(
      t.findIndex((other) => other >= time * (1 - 1e-12)),
      1,
    );
    if (time > t[t.length - 1] * (1 + 1e-12) || t.length < 2) return [];
    const share = (time - t[k - 1]) / (t[k] - t[k - 1]);
    return data.columns.flatMap((column, i) => {
      const measured = column[row] ?? 0;
      const modelled = states[k - 1][i] ** (1 - share) * states[k][i] ** share;
      return populations[i] && measured > 0 ? [Math.log(measured / modelled)] : [];
    });
  });
  const misfit = Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);
  if (!Number.isFinite(misfit)) return "";
  return `The miss is ${misfit.toFixed(3)}: the data typically lie a factor of ${format(Math.exp(misfit))} from the orbit.`;
}

/** @param {Spec} spec @param {Equilibrium[] | null} equilibria */
export function describeNoEquilibria({ discrete, forced, symbols }, equilibria) {
  const noun = discrete ? "fixed points" : "equilibria";
  if (forced) return `These equations change with time, so they have no nullclines or ${noun}.`;
  if (symbols.length > 2)
    return `With ${symbols.length} variables this is a projection, in which an orbit can seem to cross itself. No ${noun} are marked.`;
  if (!equilibria) return `The ${noun} are not isolated, or are too many to mark.`;
  return `There are no ${noun} in this window.`;
}

/**
 * The populations that are absent at all of some states.
 * @param {Spec} spec @param {State[]} states
 */
const absent = ({ symbols, populations, window }, states) =>
  symbols.filter((_, i) => populations[i] && states.every((x) => x[i] <= 1e-9 * window[i][1]));

/** @param {Spec} spec @param {Cycle} cycle */
export function describeCycle(spec, { stable, period, states }) {
  const cycle = `${stable ? "stable" : "unstable"} cycle of period ${format(period)}`;
  const without = absent(spec, states)
    .map((symbol) => `, without ${symbol}`)
    .join("");
  return (period ? cycle : "attractor with no short period") + without;
}

/** @param {Spec} spec @param {Fate} fate */
export function describeFate(spec, fate) {
  if (fate === "diverged") return "grows without bound";
  if (fate === "negative") return "a population is wiped out";
  return Array.isArray(fate)
    ? `ends at ${point(fate)}`
    : `ends on the ${describeCycle(spec, fate)}`;
}

/**
 * A style for each fate: warm where a population is lost, as in Python's plots.
 * @param {Spec} spec @param {Fate[]} fates
 */
export function tints(spec, fates) {
  let lost = 0;
  /** @type {number[]} */
  const kept = [];
  return fates.map((fate) => {
    if (fate === "diverged") return "unbounded";
    const states = fate === "negative" ? [] : Array.isArray(fate) ? [fate] : fate.states;
    if (absent(spec, states).length) return `lost-${lost++ % 3}`;
    // A point and a cycle each have a first choice, so neither changes colour when the other goes.
    const choices = Array.isArray(fate) ? [0, 2, 1] : [1, 2, 0];
    kept.push(choices.find((k) => !kept.includes(k)) ?? kept.length % 3);
    return `kept-${kept[kept.length - 1]}`;
  });
}

/** Empty while the diagram holds. @param {Spec} spec @param {number[]} values */
export function describeStaleness(spec, values) {
  const moved = spec.sliders.slice(1).filter(({ index }) => values[index] !== spec.values[index]);
  const settings = moved.map(
    ({ symbol, index }) => `${symbol}\u00a0=\u00a0${format(spec.values[index], 6)}`,
  );
  return moved.length ? `Out of date: this diagram is for ${settings.join(" and ")}.` : "";
}

/** @param {Spec} spec @param {Diagram} diagram */
export function describeDiagram({ sliders: [slider], titles }, { variable, marks, gaps }) {
  const events = [
    ...marks.map(({ name, value }) => `${name} at ${format(value)}`),
    ...gaps.map((value) => `a branch not followed beyond ${format(value)}`),
  ];
  const listed = events.length ? `: ${[...new Set(events)].join("; ")}` : "";
  return `Bifurcation diagram of ${titles[variable]} against ${slider.title}${listed}.`;
}
