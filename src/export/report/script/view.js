// What part of the plate the plots show, and the point that they read. All plots share both.

import { data } from "./cells.js";

/** @typedef {import("./cells.js").Point} Point */
/** @typedef {{centre: Point, zoom: number}} View */

/**
 * A view on so many pixels. `left` and `top` are the plate's coordinates at their corner.
 * @typedef {{left: number, top: number, scale: number, width: number, height: number}} Window
 */

/** The outlines are true to a pixel up to this zoom. */
const CLOSEST = 64;

/** The whole view is this much larger than the plate, so that marks on its edge are seen. */
const MARGIN = 1.12;

const [plateWidth, plateHeight] = [0, 1].map((d) => data.high[d] - data.low[d]);

/** The height of a plot over its width. */
export const TALL = Math.max(0.35, Math.min(1.1, (plateHeight + 0.1 * plateWidth) / (1.1 * plateWidth)));

const wholeWidth = MARGIN * Math.max(plateWidth, plateHeight / TALL);

/** @type {View} */
export const WHOLE = { centre: [data.low[0] + plateWidth / 2, data.low[1] + plateHeight / 2], zoom: 1 };

/**
 * A tap or a key pins a point. The point under the mouse takes its place for a while.
 * @type {{view: View, pinned?: Point, hovered?: Point}}
 */
export const state = { view: WHOLE };

/**
 * @param {View} view
 * @param {number} width
 * @returns {Window}
 */
export function windowOf({ centre, zoom }, width) {
  const [scale, height] = [(zoom * width) / wholeWidth, TALL * width];
  return { left: centre[0] - width / 2 / scale, top: centre[1] + height / 2 / scale, scale, width, height };
}

/**
 * @param {Window} window
 * @param {Point} point
 * @returns {Point}
 */
export function pixelOf({ left, top, scale }, [x, y]) {
  return [scale * (x - left), scale * (top - y)];
}

/**
 * @param {Window} window
 * @param {number[]} pixel
 * @returns {Point}
 */
export function pointOf({ left, top, scale }, [x, y]) {
  return [left + x / scale, top - y / scale];
}

/**
 * Shows the nearest view to the one asked for that stays within the whole.
 * @param {number[]} centre
 * @param {number} wanted
 */
export function look(centre, wanted) {
  const zoom = Math.max(1, Math.min(CLOSEST, wanted));
  const [x, y] = [wholeWidth, TALL * wholeWidth].map((size, d) => {
    const play = 0.5 * size * (1 - 1 / zoom);
    return Math.max(WHOLE.centre[d] - play, Math.min(WHOLE.centre[d] + play, centre[d]));
  });
  state.view = { centre: [x, y], zoom };
}

/**
 * Zooms by a factor, while one point stays where it is on the screen.
 * @param {Point} point
 * @param {number} factor
 */
export function zoomAbout(point, factor) {
  const { centre, zoom } = state.view;
  const taken = Math.max(1, Math.min(CLOSEST, zoom * factor)) / zoom;
  look(
    point.map((own, d) => own + (centre[d] - own) / taken),
    zoom * taken,
  );
}

/**
 * Returns the least of 1, 2 or 5 times a power of ten that is as large as a length.
 * @param {number} length
 */
export function roundStep(length) {
  const power = 10 ** Math.floor(Math.log10(length));
  return power * ([1, 2, 5].find((k) => k * power >= length) ?? 10);
}

/**
 * Returns the nearest multiple of a step, free of round-off.
 * @param {number} value
 * @param {number} step
 */
export function multiple(value, step) {
  return Number((Math.round(value / step) * step).toPrecision(14)) + 0;
}

/**
 * Writes a point to a millionth of the plate or so.
 * @param {Point} point
 */
export function written(point) {
  const step = 10 ** Math.floor(Math.log10(wholeWidth) - 6);
  return `(${point.map((own) => multiple(own, step)).join(", ")})`;
}
