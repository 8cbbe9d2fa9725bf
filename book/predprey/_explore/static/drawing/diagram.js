// The third plot: Python's bifurcation diagram for the first slider, and a mark at its value.

import { labels } from "./markers.js";
import { Plot, path } from "./plot.js";
import { show } from "./shapes.js";

export class DiagramPlot extends Plot {
  constructor() {
    super("diagram", ["branches", "now"], { role: "img" });
  }

  /** @param {Spec} spec @param {Diagram} diagram @param {number[]} values */
  draw({ sliders: [slider], titles, symbols }, { variable, range, strokes, marks, gaps }, values) {
    /** @param {number} value */
    const upright = (value) => range.map((height) => [value, height]);
    /** @type {Title[]} */
    const names = [
      [slider.title, slider.symbol],
      [titles[variable], symbols[variable]],
    ];
    if (this.frame([[slider.low, slider.high], range], names)) {
      show(this.layers.branches, [
        ...strokes.map(({ cycle, stable, points }) =>
          this.lines(
            `branch ${cycle ? "cycle" : `variable-${variable}`} ${stable ? "stable" : "unstable"}`,
            [points],
          ),
        ),
        this.lines("gap", gaps.map(upright)),
      ]);
      const places = marks.map(({ value, heights }) =>
        heights.filter((height) => height <= range[1]).map((height) => this.pixel([value, height])),
      );
      const named = marks.flatMap(({ name }, k) =>
        places[k].slice(-1).map((place) => ({ words: name, place })),
      );
      show(this.marks, [
        ...labels(this, named, places.flat()),
        ...places
          .flat()
          .map(([x, y]) =>
            path("point event", `M${x - 3.5} ${y}a3.5 3.5 0 0 0 7 0a3.5 3.5 0 0 0-7 0z`),
          ),
      ]);
    }
    show(this.layers.now, [this.lines("mark", [upright(values[slider.index])])]);
  }
}
