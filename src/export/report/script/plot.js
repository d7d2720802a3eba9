// One plot of the plate: its colours, lines, axes, marks, names and readout.

import { data, locate } from "./cells.js";
import { knownDigits, read, samplerOf } from "./fields.js";
import { paint } from "./paint.js";
import { multiple, pixelOf, pointOf, roundStep, TALL, windowOf, written } from "./view.js";

/** @typedef {import("./cells.js").Point} Point */
/** @typedef {import("./view.js").View} View */
/** @typedef {import("./view.js").Window} Window */

/**
 * What `figure.rs` tells of a map. A plan has `layers` instead.
 * @typedef {object} Subject
 * @property {number[]} [layers]
 * @property {string} field
 * @property {import("./fields.js").Source} source
 * @property {string} unit
 * @property {number[]} levels the first and the last
 * @property {number[]} colours
 * @property {[string, Point, boolean][]} [marks] the extremes, with whether each is the greatest
 * @property {number} discSet
 * @property {[Point, number][]} [discs] the singular points with their radii, in the first map of a set
 */

/** An extreme lies in an open ring of so many pixels, so that its peak stays in view. */
const RING = 10;

/** The least radius of the ring round a singular point. */
const SMALLEST_DISC = 5;

/** The width and the height of a letter on a plot, at most. */
const LETTER = [7, 14];

/** @type {[Point, number][][]} */
const discSets = [];

/** @type {{point?: Point, places: import("./cells.js").Place[]}} */
let located = { places: [] };

/**
 * Adds an element.
 * @template {keyof HTMLElementTagNameMap} T
 * @param {Element} parent
 * @param {T} tag
 * @param {string} name of its class
 */
function add(parent, tag, name, text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className: name, textContent: text }));
}

/**
 * Puts an element at a pixel, by shares that hold at any size.
 * @param {HTMLElement} element
 * @param {Window} window
 * @param {number[]} pixel
 */
function put(element, { width, height }, [x, y]) {
  element.style.setProperty("--x", `${(100 * x) / width}%`);
  element.style.setProperty("--y", `${(100 * y) / height}%`);
}

/**
 * @param {Window} window
 * @param {number[]} pixel
 */
function isInside({ width, height }, [x, y]) {
  return x >= 0 && y >= 0 && x <= width && y <= height;
}

export class Plot {
  /** @param {HTMLElement} figure */
  constructor(figure) {
    /** @type {Subject} */
    this.subject = JSON.parse(figure.dataset.plot ?? "");
    const { layers, discs, discSet } = this.subject;
    if (discs) discSets[discSet] = discs;
    const body = add(figure, "div", "body");
    figure.firstElementChild?.after(body);
    const strip = add(body, "div", "strip");
    this.output = add(strip, "output", "");
    this.zooms = [
      ["+", "Zoom in"],
      ["−", "Zoom out"],
      ["⤢", "Show the whole plate"],
    ].map(([sign, title]) => Object.assign(add(strip, "button", "", sign), { title, ariaLabel: title, tabIndex: -1 }));
    const axes = add(body, "div", "axes");
    this.frame = Object.assign(add(axes, "div", "frame"), { tabIndex: 0, role: "application" });
    this.frame.ariaLabel = `${figure.firstElementChild?.textContent}. The arrow keys read values; plus and minus zoom.`;
    const uses = (layers?.map((k) => `layer-${k}`) ?? ["frame"]).map((id) => `<use href="#${id}"/>`);
    this.frame.innerHTML = `${layers ? "" : "<canvas></canvas>"}<svg>${uses.join("")}</svg><svg class="marks"></svg>`;
    this.tags = add(this.frame, "div", "tags");
    this.cursor = Object.assign(add(this.frame, "div", "cursor"), { hidden: true });
    this.ticks = add(axes, "div", "ticks");
    this.figure = figure;
    this.drawn = "";
  }

  get discs() {
    return discSets[this.subject.discSet] ?? [];
  }

  /**
   * Draws a view on a width in CSS pixels, unless that is what it shows.
   * @param {View} view
   * @param {number} width
   * @param {number} density of the canvas
   */
  draw(view, width, density) {
    const key = String([view.centre, view.zoom, width, density]);
    if (key === this.drawn || !(width >= 1)) return;
    this.drawn = key;
    const [window, { field, source }] = [windowOf(view, width), this.subject];
    const [canvas, [lines, marks]] = [this.frame.querySelector("canvas"), this.frame.querySelectorAll("svg")];
    if (canvas) paint(canvas, windowOf(view, Math.round(density * width)), samplerOf(field, source), this.subject);
    const drawn = data.extent[0] / (data.high[0] - data.low[0]);
    const corner = [window.left - data.low[0], data.high[1] - window.top].map((own, d) => data.corner[d] + drawn * own);
    const size = (drawn * width) / window.scale;
    lines.setAttribute("viewBox", [...corner, size, TALL * size].join(" "));
    marks.setAttribute("viewBox", `0 0 ${width} ${window.height}`);
    marks.innerHTML = this.signs(window);
    this.axes(window);
    this.name(window);
  }

  /**
   * Returns the rings of the singular points and of the extremes.
   * @param {Window} window
   */
  signs(window) {
    const circle = (/** @type {Point} */ [x, y], /** @type {number} */ r) =>
      `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
    const haloed = (/** @type {string} */ name, /** @type {string} */ path) =>
      path && `<path class="halo" d="${path}"/><path class="${name}" d="${path}"/>`;
    const discs = this.discs.map(([at, radius]) =>
      circle(pixelOf(window, at), Math.max(SMALLEST_DISC, window.scale * radius)),
    );
    const extremes = (this.subject.marks ?? []).map(([, at, isMax]) => {
      const [[x, y], down] = [pixelOf(window, at), isMax ? -1 : 1];
      return haloed("ring", circle([x, y], RING)) + haloed("sign", `M${x - 4} ${y + down * RING}h8l-4 ${7 * down}z`);
    });
    return haloed("singular", discs.join("")) + extremes.join("");
  }

  /** @param {Window} window */
  axes(window) {
    this.ticks.replaceChildren();
    const [low, high] = [pointOf(window, [0, window.height]), pointOf(window, [window.width, 0])];
    ["x", "y"].forEach((axis, d) => {
      const name = data.unit ? `${axis} (${data.unit})` : axis;
      add(this.ticks, "span", `${axis} name`, name);
      const letters = Math.max(...[low, high].map((at) => String(multiple(at[d], roundStep(50 / window.scale))).length));
      const step = roundStep(Math.max(36, LETTER[0] * (letters + 2)) / window.scale);
      for (let k = Math.ceil(low[d] / step); k * step < high[d]; k++) {
        const words = String(multiple(k * step, step));
        const [before, after] = [k * step - low[d], high[d] - k * step].map((own) => (own * window.scale) / LETTER[0]);
        const isFree = before > words.length / 2 - 2 && after > name.length + words.length / 2 + 1;
        put(add(this.ticks, "span", axis, isFree ? words : ""), window, pixelOf(window, [k * step, k * step]));
      }
    });
  }

  /**
   * Writes each name beside its place, where it covers no other.
   * @param {Window} window
   */
  name(window) {
    this.tags.replaceChildren();
    const tags = (this.subject.layers ?? []).flatMap((layer) => data.tags[layer]);
    /** @type {number[][]} */
    const taken = [];
    let missing = 0;
    for (const [words, at, colour] of tags.filter(([, at]) => isInside(window, pixelOf(window, at)))) {
      const [[x, y], width, height] = [pixelOf(window, at), LETTER[0] * words.length, LETTER[1]];
      const places = [-height - 3, 3, -height / 2, -2 * height, height].flatMap((down) =>
        [5, -width / 2, -width - 5].map((right) => [x + right, y + down, x + right + width, y + down + height]),
      );
      const place = places.find(
        (own) =>
          isInside(window, own) &&
          isInside(window, own.slice(2)) &&
          taken.every((other) => own[0] >= other[2] || own[2] <= other[0] || own[1] >= other[3] || own[3] <= other[1]),
      );
      if (place) {
        const tag = add(this.tags, "span", "", words);
        // The name is narrower than its room, and keeps to the side of its place.
        const share = place[0] > x ? 0 : place[2] < x ? 1 : 0.5;
        Object.assign(tag.style, { color: colour, translate: `${-100 * share}%` });
        put(tag, window, [place[0] + share * width, place[1]]);
        taken.push(place);
      } else missing++;
    }
    if (missing) add(this.tags, "small", "", `${missing} more ${missing > 1 ? "names show" : "name shows"} when zoomed in`);
  }

  /**
   * Returns the point that a pixel stands for: an extreme or a probe within `reach` pixels, or else a round place.
   * @param {Window} window
   * @param {number[]} pixel
   * @param {number} reach
   * @returns {Point}
   */
  pick(window, pixel, reach) {
    const [x, y] = pointOf(window, pixel);
    const distance = (/** @type {Point} */ at) => window.scale * Math.hypot(at[0] - x, at[1] - y);
    const known = [...data.probes, ...(this.subject.marks ?? []).map(([, at]) => at)];
    const step = roundStep(0.5 / window.scale);
    const near = known.filter((at) => distance(at) <= reach).sort((a, b) => distance(a) - distance(b));
    return near[0] ?? [multiple(x, step), multiple(y, step)];
  }

  /**
   * Marks a point and reads the field there, or clears both.
   * @param {View} view
   * @param {Point} [point]
   */
  point(view, point) {
    const window = windowOf(view, 1);
    this.cursor.hidden = !point;
    if (point) put(this.cursor, window, pixelOf(window, point));
    const [words, isSingular] = point ? this.reading(point) : ["", false];
    // Only the plot that is in use speaks.
    this.output.ariaLive = document.activeElement === this.frame ? "polite" : "off";
    this.output.textContent = words;
    this.output.classList.toggle("singular", isSingular);
  }

  /**
   * Returns the readout at a point, and whether that warns of a singular point.
   * @param {Point} point
   * @returns {[string, boolean]}
   */
  reading(point) {
    const [{ layers, field, source, unit, levels, marks = [] }, place] = [this.subject, written(point)];
    if (layers) return [place, false];
    // An extreme may lie on one side of a jump, where a probe gives the mean.
    const mark = marks.find(([, at]) => at === point);
    if (mark) return [mark[0], false];
    if (located.point !== point) located = { point, places: locate(point) };
    const shares = this.discs.map(([at, radius]) => Math.hypot(at[0] - point[0], at[1] - point[1]) / radius);
    const nearest = shares.reduce((least, own) => Math.min(least, own), 1);
    const reading = located.places.length ? read(field, source, located.places) : undefined;
    if (nearest < (reading ? 1e-6 : 0.01)) return [`${place} is a singular point: no finite limit`, true];
    if (!reading || !Number.isFinite(reading.value + reading.bound)) return [`no value at ${place}`, false];
    const size = Math.max(...levels.map(Math.abs));
    const digits = field === "error" ? `about ${Number(reading.value.toPrecision(1))}` : knownDigits(reading, size);
    const value = `${digits} ${unit}`.trim();
    const words = `${value} at ${place}${reading.governs === undefined ? "" : `, ${reading.governs}`}`;
    return nearest < 1 ? [`${words}; beside a singular point, not for design`, true] : [words, false];
  }
}
