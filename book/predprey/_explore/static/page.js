// On the site, or in a page that stands alone: turns each still picture into a live figure.

import { html } from "./drawing/dom.js";
import { addressOfModel, addressOfView, viewOfAddress } from "./figure/address.js";
import { copyButton } from "./figure/copying.js";
import { Figure, MAX_ORBITS } from "./figure/figure.js";
import { addSliders } from "./figure/slider.js";

const SANDBOX = document.currentScript?.dataset.sandbox;

/** @param {Figure} figure @param {Written} written */
function addSandboxLink(figure, written) {
  const link = html("a", {}, "Edit in the sandbox");
  figure.tools.append(link);
  figure.listeners.push(({ values, starts, shaded }) => {
    const params = written.params.map((param, k) => ({ ...param, value: values[k] }));
    link.href = SANDBOX + addressOfModel({ ...written, params, starts, shaded });
  });
}

/** @param {Figure} figure @param {number} number */
function addLink(figure, number) {
  const link = () => {
    history.replaceState(null, "", addressOfView(number, figure.spec, figure.view));
    return location.href;
  };
  figure.tools.append(copyButton("Copy link", link));
  function follow() {
    const view = viewOfAddress(location.hash, number, figure.spec);
    if (!view) return;
    figure.set({ ...view, starts: view.starts.slice(-MAX_ORBITS) });
    const show = () => figure.node.scrollIntoView({ block: "start", behavior: "instant" });
    if (document.readyState === "complete") show();
    else addEventListener("load", show); // by then the pictures above have their heights
  }
  addEventListener("hashchange", follow);
  follow();
}

document.querySelectorAll(".predprey-explorer").forEach((still, k) => {
  const figure = new Figure(JSON.parse(still.getAttribute("data-spec") ?? ""));
  still.append(figure.node);
  still.classList.add("is-live");
  addSliders(figure);
  addLink(figure, k + 1);
  if (SANDBOX && figure.spec.written) addSandboxLink(figure, figure.spec.written);
  figure.set({});
});
