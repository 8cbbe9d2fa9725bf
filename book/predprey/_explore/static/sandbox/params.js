// A slider for each parameter, with boxes for its value and its range.

import { html } from "../drawing/dom.js";
import { slider, sliderName } from "../figure/slider.js";
import { Mistake } from "../reading/reader.js";
import { Message, numberBox, showNumber } from "./fields.js";
import { checkedParam } from "./model.js";

/**
 * The row edits `range` in place.
 * @param {Slider} range @param {(value: number) => void} write
 */
export function paramRow(range, write) {
  const { input, show } = slider(range.title, range, write);
  const labels = [`Value of ${range.title}`, `Least ${range.title}`, `Greatest ${range.title}`];
  const boxes = labels.map((label, k) => numberBox(label, () => edited(k === 0)));
  const message = new Message(...boxes);

  /** A value widens the range, and a range moves the value. @param {boolean} valueLeads */
  function edited(valueLeads) {
    const [typed, low, high] = boxes.map((box) => box.valueAsNumber);
    try {
      const value = valueLeads || !(low < high) ? typed : Math.min(Math.max(typed, low), high);
      const checked = checkedParam({ name: range.symbol, value, low, high });
      [range.low, range.high] = [checked.low, checked.high];
      write(value);
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      message.show(error.message, true);
    }
  }

  const [value, low, high] = boxes;
  return {
    range,
    node: html("div", { class: "param" }, sliderName(range), value, low, input, high, message.node),
    /** @param {number} now */
    show(now) {
      [range.low, range.high] = [Math.min(range.low, now), Math.max(range.high, now)];
      show(now);
      [now, range.low, range.high].forEach((number, k) => showNumber(boxes[k], number));
      message.show("", false);
    },
  };
}
