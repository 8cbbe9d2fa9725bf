// Makes elements. Whatever a user named reaches the page as text or an attribute, never as markup.

/** @typedef {Record<string, string | number | boolean>} Attributes */

/**
 * @template {Element} T
 * @param {T} node @param {Attributes} attributes @param {(Node | string)[]} children
 */
export function fill(node, attributes, children = []) {
  for (const name in attributes) {
    // Even an unchanged attribute would have the browser style the element again.
    const value = String(attributes[name]);
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  if (children.length) node.append(...children);
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes @param {(Node | string)[]} children
 */
export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes @param {(Node | string)[]} children
 */
export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {string} words @param {() => void} action @param {Attributes} attributes */
export function button(words, action, attributes = {}) {
  const node = html("button", { type: "button", ...attributes }, words);
  node.addEventListener("click", action);
  return node;
}

/**
 * A screen reader would announce even an unchanged text again.
 * @param {Element} node @param {string} words
 */
export function say(node, words) {
  if (node.textContent === words) return;
  // A new text node would have the browser style and build the line afresh.
  if (words && node.firstChild) node.firstChild.nodeValue = words;
  else node.textContent = words;
}

/** @type {Map<string, number>} */
const widths = new Map();
/** @type {CanvasRenderingContext2D | null} */
let ruler = null;

/**
 * In pixels, without making the browser lay out the page.
 * @param {string} words @param {number} size
 */
export function textWidth(words, size) {
  ruler ??= html("canvas").getContext("2d");
  if (ruler && !widths.has(words)) {
    ruler.font = "12px system-ui, sans-serif";
    widths.set(words, ruler.measureText(words).width / 12);
  }
  return size * (widths.get(words) ?? 0.6 * words.length);
}
