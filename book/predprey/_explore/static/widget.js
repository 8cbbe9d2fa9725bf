// In a notebook: the figure as an anywidget. Each slider is an ipywidget, linked to a trait here.

import { Figure } from "./figure/figure.js";
import { addSliders } from "./figure/slider.js";

/**
 * @typedef {object} Traits
 * @property {(name: string) => any} get
 * @property {(name: string, value: unknown) => void} set
 * @property {(event: string, listener: () => void) => void} on
 * @property {() => void} save_changes
 * @property {{get_model: (id: string) => Promise<Traits>}} [widget_manager]
 */

const TELL_AFTER = 200;
const quietened = new WeakSet();

/**
 * A message to the kernel at every move would cost more than the drawing.
 * @param {Traits | undefined} widget
 */
function tellKernelAtRest(widget) {
  if (!widget || quietened.has(widget)) return;
  quietened.add(widget);
  const save = widget.save_changes.bind(widget);
  let timer = 0;
  widget.save_changes = (...callbacks) => {
    clearTimeout(timer);
    timer = setTimeout(save, TELL_AFTER, ...callbacks);
  };
}

/** @param {{model: Traits, el: HTMLElement}} widget */
export function render({ model, el }) {
  const figure = new Figure(model.get("spec"));
  // JupyterLab would take the arrow keys for its own.
  figure.node.dataset.lmSuppressShortcuts = "true";
  figure.node.addEventListener("keydown", (event) => {
    if (event.key.startsWith("Arrow")) event.stopPropagation();
  });
  el.append(figure.node);
  // The full screen leaves the ipywidgets behind, so there the figure shows sliders of its own.
  addSliders(figure);
  figure.set({});

  for (const id of model.get("linked")) model.widget_manager?.get_model(id).then(tellKernelAtRest);

  let telling = false;
  figure.spec.sliders.forEach(({ index }, k) => {
    function follow() {
      // An ipywidget rounds whatever it is given to its step, and reports that as a move.
      const value = model.get(`value_${k}`);
      const moved = Math.abs(value - figure.view.values[index]) > 0.501 * model.get("steps")[k];
      if (moved && !telling) figure.move(index, value);
    }
    model.on(`change:value_${k}`, follow);
    follow();
  });
  figure.listeners.push(({ values }) => {
    const { sliders } = figure.spec;
    if (sliders.every(({ index }, k) => model.get(`value_${k}`) === values[index])) return;
    telling = true;
    sliders.forEach(({ index }, k) => model.set(`value_${k}`, values[index]));
    model.save_changes();
    telling = false;
  });
}
