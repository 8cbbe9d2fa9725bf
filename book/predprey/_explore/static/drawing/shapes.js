// Describes what is redrawn, and changes only the elements that differ from the last description.
// The browser then neither styles, lays out nor paints the rest again.

import { fill, html, svg } from "./dom.js";

/** @import { Attributes } from "./dom.js" */
/** @typedef {{tag: string, attributes: Attributes, children: (Shape | string)[]}} Shape */

/**
 * @param {string} tag @param {Attributes} attributes @param {(Shape | string)[]} children
 * @returns {Shape}
 */
export const shape = (tag, attributes = {}, ...children) => ({ tag, attributes, children });

/** @type {WeakMap<Node, (Shape | string)[]>} */
const shown = new WeakMap();

/** @param {Shape | string | undefined} part */
const kind = (part) => (typeof part === "string" ? "#text" : part?.tag);

/** @param {Shape | string} part @param {Element} parent @returns {ChildNode} */
function blank(part, parent) {
  if (typeof part === "string") return new Text(part);
  const tag = /** @type {any} */ (part.tag);
  return tag === "svg" || parent instanceof SVGElement ? svg(tag) : html(tag);
}

/** @param {Element} node @param {Attributes} before @param {Attributes} after */
function amend(node, before, after) {
  for (const name in before) if (!(name in after)) node.removeAttribute(name);
  fill(node, after);
}

/**
 * Makes these the children of an element, whose children nothing else may change.
 * @param {Element} parent @param {(Shape | string)[]} parts
 */
export function show(parent, parts) {
  const before = shown.get(parent) ?? [];
  shown.set(parent, parts);
  let node = parent.firstChild;
  parts.forEach((part, k) => {
    const kept = kind(part) === kind(before[k]) ? node : null;
    const own = kept ?? parent.insertBefore(blank(part, parent), node);
    if (!kept) node?.remove();
    if (typeof part !== "string") {
      const element = /** @type {Element} */ (own);
      amend(element, kept ? /** @type {Shape} */ (before[k]).attributes : {}, part.attributes);
      show(element, part.children);
    } else if (part !== before[k]) own.nodeValue = part;
    node = own.nextSibling;
  });
  for (let k = parts.length; k < before.length; k++) parent.lastChild?.remove();
}
