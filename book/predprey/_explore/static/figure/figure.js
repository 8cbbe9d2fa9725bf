// The live figure: its plots, buttons and key. Whoever places it adds the sliders.

import { DiagramPlot } from "../drawing/diagram.js";
import { button, fill, html, say } from "../drawing/dom.js";
import {
  keyOfBasins,
  keyOfCurves,
  keyOfDiagram,
  keyOfEquilibria,
  keyOfProjection,
  keyOfVariables,
} from "../drawing/key.js";
import { clamp } from "../drawing/numbers.js";
import { drawProjection } from "../drawing/projection.js";
import { SeriesPlot } from "../drawing/series.js";
import { shape, show } from "../drawing/shapes.js";
import { StatePlot } from "../drawing/states.js";
import { describeDiagram, describeOrbit, describeStaleness } from "../drawing/words.js";
import { stage } from "../solving/scene.js";
import { isProjected } from "../solving/system.js";
import { planeChooser } from "./chooser.js";
import { Errands, REST } from "./errands.js";
import { fullScreenButton } from "./fullscreen.js";
import { ARROWS, tidy } from "./slider.js";

/** @import { Scene } from "../solving/scene.js" */

export const MAX_ORBITS = 5;
// Milliseconds from a slider's move. Curves that miss this frame wait until the slider rests.
const QUICK_AT_ONCE = 60;
const CURVES_AT_ONCE = 7;
const KEYS = "The arrow keys move the orbit's start, and Enter keeps this orbit for comparison.";

/** @param {unknown[]} one @param {unknown[]} other */
const same = (one, other) => String(one) === String(other);

export class Figure {
  /** @param {Spec} spec */
  constructor(spec) {
    this.plane = new StatePlot({ tabindex: 0, role: "application" });
    this.series = new SeriesPlot();
    this.diagram = new DiagramPlot();
    this.stale = html("div", { class: "stale", "aria-live": "polite" });
    this.overview = html("div", { class: "overview" }, this.diagram.node, this.stale);
    this.controls = html("div", { class: "sliders" });
    this.presets = html("div", { class: "buttons" });
    this.shade = button("Shade basins", () => this.set({ shaded: !this.view.shaded }));
    const reset = button("Reset", () => {
      this.releaseAxes();
      this.set({ values: this.spec.values, starts: [this.spec.start] });
    });
    this.tools = html("div", { class: "buttons tools" }, reset, this.shade);
    const keys = ["variables", "equilibria", "curves", "fates", "legend"];
    this.keys = Object.fromEntries(
      keys.map((name) => [name, html("div", { class: `key ${name}` })]),
    );
    this.status = html("div", { class: "status", role: "status" });

    const { variables, ...findings } = this.keys;
    const plots = html("div", { class: "plots" }, this.plane.node, this.series.node, this.overview);
    const panel = html(
      "div",
      { class: "panel" },
      this.controls,
      this.presets,
      this.tools,
      ...Object.values(findings),
      this.status,
    );
    const layout = html("div", { class: "layout" }, variables, plots, panel);
    this.node = html(
      "div",
      { class: "predprey-live", role: "group", "aria-label": "Live figure", "aria-busy": true },
      layout,
    );
    this.tools.append(fullScreenButton(this.node));

    this.errands = new Errands();
    /** Called after every change. @type {((view: View) => void)[]} */
    this.listeners = [];
    this.spec = spec;
    /** @type {View} */
    this.view = { values: spec.values, starts: [spec.start], shaded: spec.shaded };
    /** @type {ReturnType<typeof stage> | undefined} */
    this.sceneAt = undefined;
    /** @type {Scene | undefined} */
    this.scene = undefined;
    this.awake = this.hurried = false;
    if (spec.symbols.length > 2) this.presets.after(planeChooser(this));
    this.load(spec, this.view);
    this.listen();
  }

  /** @param {Spec} spec @param {View} view */
  load(spec, view) {
    const { symbols, diagram } = (this.spec = spec);
    this.sceneAt = this.scene = undefined;
    this.releaseAxes();
    fill(this.series.node, { "aria-label": `${symbols.join(" and ")} against time` });
    this.node.classList.toggle("is-projected", isProjected(spec));
    this.node.style.setProperty("--strips", String(isProjected(spec) ? symbols.length : 1));
    const hint = shape("span", { class: "hint" }, "Click or tap the first plot to start an orbit.");
    show(this.keys.variables, [...keyOfVariables(spec), hint]);
    this.shade.hidden = isProjected(spec);
    this.overview.hidden = !diagram;
    if (diagram) {
      fill(this.diagram.node, { "aria-label": describeDiagram(spec, diagram) });
      say(this.keys.legend, keyOfDiagram(spec, diagram));
    }
    this.presets.replaceChildren(
      ...spec.presets.map(({ name, values, start }) =>
        button(name, () => this.visit(values, start), { class: "preset" }),
      ),
    );
    this.set(view);
  }

  releaseAxes() {
    this.series.held = [];
    this.plane.held = [];
    this.plane.rates = undefined;
  }

  /** @param {Partial<View>} changes */
  set(changes) {
    if (changes.values && !same(changes.values, this.view.values)) this.scene = undefined;
    const { values, shaded } = (this.view = { ...this.view, ...changes });
    this.spec.presets.forEach((preset, k) => {
      const chosen = same([preset.values, preset.start], [values, this.start]);
      fill(this.presets.children[k], { "aria-pressed": chosen });
    });
    fill(this.shade, { "aria-pressed": shaded });
    const names = this.shown.map((i) => this.spec.symbols[i]).join(" and ");
    const subject = isProjected(this.spec) ? "The orbit in" : "States of";
    fill(this.plane.node, { "aria-label": `${subject} ${names}. ${KEYS}` });
    for (const listener of this.listeners) listener(this.view);
    this.draw();
  }

  /** The indices of the variables along the first plot's axes. */
  get shown() {
    return this.view.plane ?? this.spec.plane ?? [0, 1].slice(0, this.spec.symbols.length);
  }

  get start() {
    return this.view.starts[this.view.starts.length - 1];
  }

  /**
   * Earlier orbits stay until a parameter changes.
   * @param {number[]} values @param {State} start
   */
  visit(values, start) {
    const earlier = same(values, this.view.values)
      ? this.view.starts.filter((x) => !same(x, start))
      : [];
    this.set({ values, starts: [...earlier, start].slice(-MAX_ORBITS) });
  }

  /** @param {number} index @param {number} value */
  move(index, value) {
    if (value === this.view.values[index]) return;
    this.visit(
      this.view.values.map((old, k) => (k === index ? value : old)),
      this.start,
    );
  }

  listen() {
    const { node, plane, series, diagram } = this;
    plane.node.addEventListener("click", (event) => {
      if (!plane.ranges.length) return;
      const place = plane
        .under(event)
        .map((v, i) => tidy(v, { low: plane.ranges[i][0], high: plane.ranges[i][1] }));
      const start = this.start.map((old, i) => place[this.shown.indexOf(i)] ?? old);
      this.visit(this.view.values, start);
    });
    plane.node.addEventListener("keydown", (event) => this.steer(event));
    diagram.node.addEventListener("click", (event) => {
      const [slider] = this.spec.sliders;
      if (diagram.ranges.length) this.move(slider.index, tidy(diagram.under(event)[0], slider));
    });

    const sizes = new ResizeObserver(() => requestAnimationFrame(() => this.fit()));
    // Told its height, the figure can be redrawn without the page around it being laid out.
    const height = new ResizeObserver(([{ contentRect }]) =>
      requestAnimationFrame(() => {
        node.style.containIntrinsicHeight = `${contentRect.height}px`;
        node.classList.add("is-measured");
      }),
    );
    const sight = new IntersectionObserver(
      (seen) => seen.some((entry) => entry.isIntersecting) && wake(),
      {
        rootMargin: "200px",
      },
    );
    // Nothing is solved until the figure comes into view, or is reached in another way.
    const wake = () => {
      if (this.awake) return;
      this.awake = true;
      sight.disconnect();
      this.fit();
      for (const plot of [plane, series, diagram]) sizes.observe(plot.node);
      height.observe(node.children[0]);
    };
    sight.observe(node);
    for (const type of ["focusin", "click", "input"])
      node.addEventListener(type, wake, { capture: true });
  }

  /** @param {KeyboardEvent} event */
  steer(event) {
    const [arrow, { starts }, start] = [ARROWS[event.key], this.view, [...this.start]];
    if (event.altKey || event.ctrlKey || !(arrow || event.key === "Enter")) return;
    event.preventDefault();
    if (arrow) {
      const i = this.shown[Math.min(arrow[0], start.length - 1)];
      const [low, high] = this.plane.held[i] ?? this.spec.window[i];
      const moved = start[i] + (arrow[1] * (high - low)) / (event.shiftKey ? 400 : 40);
      start[i] = clamp(Number(moved.toPrecision(12)), low, high);
    }
    this.set({ starts: [...(arrow ? starts.slice(0, -1) : starts), start].slice(-MAX_ORBITS) });
  }

  fit() {
    const plots = [this.plane, this.series, this.diagram];
    const sizes = () => plots.flatMap(({ width, height }) => [width, height]);
    const before = sizes();
    for (const plot of plots) plot.measure();
    if (!same(before, sizes())) this.draw();
  }

  draw() {
    fill(this.node, { "aria-busy": true });
    // Not yet seen, folded away, or printing.
    if (!this.awake || !this.plane.width) return void this.errands.run([]);
    const forCurves = this.scene?.curves ? Infinity : this.hurried ? 0 : CURVES_AT_ONCE;
    const quick = { work: this.drawQuickLayers(), atOnce: QUICK_AT_ONCE, delay: 0 };
    const waiting = this.errands.run([
      quick,
      { work: this.drawCurves(), atOnce: forCurves, delay: REST },
      {
        work: this.drawBasins(),
        atOnce: this.view.shaded && !this.scene?.basins ? 0 : Infinity,
        delay: REST,
      },
    ]);
    // The old picture no longer holds, so it is greyed until the new one is ready.
    this.node.toggleAttribute("data-behind", waiting === quick);
  }

  /** @returns {Work} */
  *drawQuickLayers() {
    const { spec, view, keys } = this;
    this.sceneAt ??= stage(spec);
    const scene = (this.scene ??= yield* this.sceneAt(view.values));
    const orbits = [];
    for (const start of view.starts) orbits.push(yield* scene.orbit(start));
    const projected = isProjected(spec);
    if (projected) drawProjection(this.plane, scene, orbits, this.shown);
    else this.plane.draw(scene, orbits);
    this.series.draw(spec, orbits);
    if (spec.diagram) {
      this.diagram.draw(spec, spec.diagram, view.values);
      say(this.stale, describeStaleness(spec, view.values));
    }
    show(
      keys.equilibria,
      projected ? keyOfProjection(spec, orbits.length) : keyOfEquilibria(scene),
    );
    show(keys.curves, keyOfCurves(scene));
    if (!scene.basins) show(keys.fates, view.shaded ? ["Shading the basins…"] : []);
    say(this.status, describeOrbit(spec, orbits[orbits.length - 1]));
    this.node.toggleAttribute("data-behind", false);
  }

  /** @returns {Work} */
  *drawCurves() {
    const { scene } = this;
    if (!scene || scene.curves) return;
    this.hurried = true;
    yield* scene.findCurves();
    this.hurried = false;
    this.plane.drawCurves();
    show(this.keys.curves, keyOfCurves(scene));
  }

  /** @returns {Work} */
  *drawBasins() {
    const scene = this.view.shaded ? this.scene : undefined;
    if (scene) yield* scene.findBasins();
    this.plane.drawBasins(scene?.basins);
    show(this.keys.fates, scene?.basins ? keyOfBasins(this.spec, scene.basins) : []);
    if (scene && !scene.basins && !isProjected(this.spec))
      show(this.keys.fates, ["Basins are shaded only where the equilibria are isolated."]);
    fill(this.node, { "aria-busy": false });
  }
}
