// The book's changes to its theme that CSS cannot make.
/* global DOCUMENTATION_OPTIONS */
"use strict";

// Search fetches each page that it finds, for an excerpt, and file:// refuses that.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;

// A phone hides the list of a page's sections, and to mark the present one they would all be laid
// out.
if (matchMedia("(max-width: 600px)").matches) document.body.removeAttribute("data-bs-spy");

// Paper is white, whatever the theme.
addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement;
  const theme = dataset.theme;
  dataset.theme = "light";
  addEventListener("afterprint", () => (dataset.theme = theme), { once: true });
});

// Docutils gives the entries of a bibliography a role that ARIA no longer allows in a list.
for (const entry of document.querySelectorAll("[role=doc-biblioentry]")) entry.role = "listitem";

// "Back to top" floats near the foot of a small screen, where it would cover a figure's controls.
addEventListener("DOMContentLoaded", () => {
  const button = document.getElementById("pst-back-to-top");
  if (!button) return;
  const under = new Set();
  const foot = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries)
        if (isIntersecting) under.add(target);
        else under.delete(target);
      button.style.visibility = under.size ? "hidden" : "";
    },
    { rootMargin: "-89% 0px 0px" },
  );
  for (const figure of document.querySelectorAll(".predprey-explorer, .predprey-sandbox"))
    foot.observe(figure);
});

// Whatever is too wide for the page scrolls in its own box, which a keyboard can reach.
addEventListener("DOMContentLoaded", () => {
  const article = document.querySelector(".bd-article");
  if (!article) return; // the search page
  const boxes =
    "div.math.predprey-set, .predprey-wide, .predprey-table, .pst-scrollable-table-container, .cell_output > .output, pre";

  // A table that is too wide becomes a list of cards, each cell under its column's name.
  const tables = [...article.querySelectorAll("table")].filter((table) =>
    table.matches(":is(.pst-scrollable-table-container, .predprey-table) > *"),
  );
  let [fittedTo, asked] = [0, false];

  /** @param {HTMLTableElement} table */
  function stack(table) {
    table.classList.add("predprey-cards");
    if (table.querySelector(".predprey-column") || !table.tHead) return;
    const titled = !table.closest(".predprey-table"); // in prose, the first cell names its row
    for (const row of table.tBodies[0].rows) {
      for (const cell of [...row.cells].slice(titled ? 1 : 0)) {
        const name = Object.assign(document.createElement("div"), { className: "predprey-column" });
        name.ariaHidden = "true"; // a screen reader still has the real header
        name.append(...table.tHead.rows[0].cells[cell.cellIndex].cloneNode(true).childNodes);
        cell.prepend(name);
      }
    }
  }

  /** @param {Element | null | undefined} inner @param {Element | null} outer */
  const overflows = (inner, outer) =>
    Number(inner?.getBoundingClientRect().width) > Number(outer?.clientWidth) + 1;

  /**
   * Measuring what is folded or far away would make the browser lay it out.
   * @param {Element} node
   */
  const isShown = (node) => node.checkVisibility?.({ contentVisibilityAuto: true }) ?? true;

  const fit = () => {
    asked = false;
    if (fittedTo !== article.clientWidth) {
      fittedTo = article.clientWidth;
      for (const table of tables) table.classList.remove("predprey-cards");
    }
    const ready = tables.filter(
      (table) => isShown(table) && !table.querySelector(".math:not(.predprey-set)"),
    );
    ready.filter((table) => overflows(table, table.parentElement)).forEach(stack);
    const spans = [...article.querySelectorAll("span.math.predprey-set")].filter(isShown);
    const wide = spans.map((span) =>
      overflows(span.querySelector("mjx-math"), span.closest("p, li, dd, td, th, div")),
    );
    spans.forEach((span, k) => span.classList.toggle("predprey-wide", wide[k]));
    const scrolling = [...article.querySelectorAll(boxes)].filter(
      (box) => isShown(box) && box.scrollWidth > box.clientWidth,
    );
    for (const box of scrolling) box.setAttribute("tabindex", "0");
  };

  function ask() {
    if (!asked) requestAnimationFrame(fit);
    asked = true;
  }
  // The article changes size when the window does, and when a folded part opens.
  new ResizeObserver(ask).observe(article);
  addEventListener("predprey-maths", ask);
  article.addEventListener("contentvisibilityautostatechange", ask, { capture: true });
});
