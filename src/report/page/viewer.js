"use strict";

const hex = (/** @type {number} */ value, /** @type {number} */ digits) => "$" + value.toString(16).padStart(digits, "0");

/**
 * Gives one failure's pictures zoom, shared scrolling and a readout.
 * A picture has a column a tick, and four ticks are drawn as wide as a line is high.
 * @param {HTMLElement} viewer
 */
async function start(viewer) {
  const panes = [...viewer.querySelectorAll(".pane")];
  const images = panes.map((pane) => pane.querySelector("img"));
  const slider = viewer.querySelector("input");
  const layers = JSON.parse(viewer.dataset.layers);
  // The pictures are cropped, and places are counted from their corner.
  const corner = { column: Number(viewer.dataset.left), line: Number(viewer.dataset.top) };
  const mismatch = { column: viewer.dataset.column - corner.column, line: viewer.dataset.line - corner.line };
  await Promise.all(images.map((image) => image.complete || new Promise((loaded) => image.addEventListener("load", loaded))));
  const [expected, actual] = images.map((image) => {
    const canvas = Object.assign(document.createElement("canvas"), { width: image.naturalWidth, height: image.naturalHeight });
    const context = canvas.getContext("2d", { willReadFrequently: true });
    context.drawImage(image, 0, 0);
    return context;
  });
  let zoom = 1;

  /** @param {{column: number, line: number}} at */
  function readOut({ column, line }) {
    const color = (/** @type {CanvasRenderingContext2D} */ side) => {
      const [red, green, blue] = side.getImageData(column, line, 1, 1).data;
      return hex((red << 16) | (green << 8) | blue, 6);
    };
    const tick = corner.column + column;
    let left = tick;
    const run = (layers.rows[line] ?? []).find(([length]) => (left -= length) < 0);
    viewer.querySelector(".readout").textContent =
      `line ${corner.line + line}, X ${hex(tick >> 2, 3)}, tick ${tick & 3}: expected ${color(expected)}, actual ${color(actual)}` +
      (run ? `; the model draws ${layers.names[run[1]]}` : "");
  }

  /** @param {{column: number, line: number}} at */
  function centreOn({ column, line }) {
    const fitting = Math.min((4 * panes[0].offsetWidth) / images[0].naturalWidth, 400 / images[0].naturalHeight);
    zoom = fitting * 2 ** Number(slider.value);
    panes.forEach((pane, n) => {
      Object.assign(images[n].style, { width: `${(images[n].naturalWidth * zoom) / 4}px`, height: `${images[n].naturalHeight * zoom}px` });
      // Below a screen pixel a tick, single ticks would drop out.
      images[n].style.imageRendering = zoom < 4 ? "auto" : "pixelated";
      const box = { left: (mismatch.column * zoom) / 4, top: mismatch.line * zoom, width: zoom / 4, height: zoom };
      for (const side in box) pane.querySelector("i").style[side] = `${box[side]}px`;
      pane.scrollTo((column * zoom) / 4 - pane.clientWidth / 2, line * zoom - pane.clientHeight / 2);
    });
  }

  slider.addEventListener("input", () => {
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = panes[0];
    centreOn({ column: ((scrollLeft + clientWidth / 2) * 4) / zoom, line: (scrollTop + clientHeight / 2) / zoom });
  });
  viewer.querySelector("button").addEventListener("click", () => centreOn(mismatch));
  panes.forEach((pane, n) => {
    pane.addEventListener("scroll", () => panes.forEach((other) => other !== pane && other.scrollTo(pane.scrollLeft, pane.scrollTop)));
    images[n].addEventListener("pointermove", (event) => {
      const box = images[n].getBoundingClientRect();
      readOut({ column: Math.floor(((event.clientX - box.left) * 4) / zoom), line: Math.floor((event.clientY - box.top) / zoom) });
    });
  });
  centreOn(mismatch);
  readOut(mismatch);
}

/** A section is set up when it is first opened. @param {HTMLDetailsElement} section */
function opened(section) {
  if (!section.open || section.dataset.started) return;
  section.dataset.started = "yes";
  section.querySelectorAll(":scope > .viewer").forEach(start);
  section.querySelectorAll(":scope > .slots").forEach((table) => (table.scrollTop = (table.querySelector(".here")?.offsetTop ?? 0) - table.clientHeight / 2));
}

/** Hides whatever lacks one of the words. @param {string} text */
function filter(text) {
  const words = text.toLowerCase().split(/\s+/);
  for (const item of document.querySelectorAll("[data-words]")) {
    item.hidden = !words.every((word) => item.dataset.words.toLowerCase().includes(word));
  }
}

document.getElementById("filter").addEventListener("input", (event) => filter(event.target.value));
for (const section of document.querySelectorAll("details")) {
  section.addEventListener("toggle", () => opened(section));
  opened(section);
}
