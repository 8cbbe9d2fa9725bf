// Lets a figure fill the screen. Where a browser refuses, as an iPhone does, it fills the window.

import { button } from "../drawing/dom.js";

/** @param {HTMLElement} figure */
export function fullScreenButton(figure) {
  const isFull = () => figure.classList.contains("is-full");
  async function enter() {
    try {
      await figure.requestFullscreen();
    } catch {
      if (!isFull()) return;
      // As a popover it escapes the boxes round it, which confine even what is fixed.
      figure.popover = "manual";
      figure.showPopover?.();
    }
  }
  /** @param {boolean} full */
  function show(full) {
    if (full === isFull()) return;
    figure.classList.toggle("is-full", full);
    toggle.textContent = full ? "Leave full screen" : "Full screen";
    figure.popover = null;
    if (full) enter();
    else if (document.fullscreenElement === figure) document.exitFullscreen();
    if (!full) figure.scrollIntoView({ block: "nearest", behavior: "instant" });
  }
  const toggle = button("Full screen", () => show(!isFull()));
  figure.addEventListener("fullscreenchange", () => show(document.fullscreenElement === figure));
  figure.addEventListener("keydown", ({ key }) => key === "Escape" && show(false));
  return toggle;
}
