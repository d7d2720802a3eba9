// Paints a field in bands of colour.

import { boxes, data, evaluate, shapes, tabulate } from "./cells.js";

/** @typedef {import("./fields.js").Grid} Grid */
/** @typedef {import("./view.js").Window} Window */

/**
 * A grid on part of a cell, with the pixels of its points.
 * @typedef {Grid & {x: number[], y: number[]}} Tile
 */

/** The pixels between the points of a tile, and the most across it. */
const PITCH = 4;
const WIDEST = 96;

/** Triangles overlap by so many pixels, which closes the cracks between tiles. */
const OVERLAP = 0.3;

/** @type {{key?: string, tiles: Tile[]}} */
let latest = { tiles: [] };

/**
 * Covers what a window shows of the plate with tiles.
 * @param {Window} window
 */
function tilesOf({ left, top, scale, width, height }) {
  const key = String([left, top, scale, width]);
  if (latest.key === key) return latest.tiles;
  /** @type {Tile[]} */
  const tiles = [];
  const [x0, y0] = [left - data.low[0], top - data.low[1]];

  /**
   * @param {number} cell
   * @param {number[][]} range
   * @param {number[]} counts
   * @returns {Tile}
   */
  const tile = (cell, range, counts) => {
    const at = range.map(([from, to], d) =>
      Array.from({ length: counts[d] + 1 }, (_, k) => from + ((to - from) * k) / counts[d]),
    );
    const [u, v] = at.map(tabulate);
    const x = evaluate(shapes[cell].x, u, v).map((own) => scale * (own - x0));
    return { cell, at, u, v, x, y: evaluate(shapes[cell].y, u, v).map((own) => scale * (y0 - own)) };
  };

  /**
   * @param {number} cell
   * @param {number[][]} range
   */
  const cover = (cell, range) => {
    const { x, y } = tile(cell, range, [2, 2]);
    const leg = (/** @type {number} */ a, /** @type {number} */ b) => Math.hypot(x[a] - x[b], y[a] - y[b]);
    const lengths = [
      Math.max(...[0, 3, 6].map((k) => leg(k, k + 1) + leg(k + 1, k + 2))),
      Math.max(...[0, 1, 2].map((k) => leg(k, k + 3) + leg(k + 3, k + 6))),
    ];
    const [d, bulge] = [Number(lengths[1] > lengths[0]), 0.3 * Math.max(...lengths)];
    if (Math.max(...x) < -bulge || Math.min(...x) > width + bulge) return;
    if (Math.max(...y) < -bulge || Math.min(...y) > height + bulge) return;
    const [from, to] = range[d];
    if (lengths[d] > WIDEST && to - from > 1e-6) {
      cover(cell, d ? [range[0], [from, (from + to) / 2]] : [[from, (from + to) / 2], range[1]]);
      cover(cell, d ? [range[0], [(from + to) / 2, to]] : [[(from + to) / 2, to], range[1]]);
    } else {
      const counts = lengths.map((length) => Math.ceil(Math.min(WIDEST, length + 1) / PITCH));
      tiles.push(tile(cell, range, counts));
    }
  };

  boxes.forEach(([lowX, highX, lowY, highY], cell) => {
    const whole = [-1, 1];
    if (highX >= x0 && lowX <= x0 + width / scale && lowY <= y0 && highY >= y0 - height / scale) {
      cover(cell, [whole, whole]);
    }
  });
  latest = { key, tiles };
  return tiles;
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Window} window in the pixels of the canvas
 * @param {(grid: Grid) => number[]} sample
 * @param {{levels: number[], colours: number[]}} scale with a colour below its levels and one above them
 */
export function paint(canvas, window, sample, { levels: [low, high], colours }) {
  const [width, height] = [window.width, Math.round(window.height)];
  [canvas.width, canvas.height] = [width, height];
  const picture = new ImageData(width, height);
  const [pixels, bands] = [new Uint32Array(picture.data.buffer), colours.length - 2];
  const bytes = colours.flatMap((colour) => [colour >> 16, (colour >> 8) & 255, colour & 255, 255]);
  const palette = new Uint32Array(Uint8Array.from(bytes).buffer);

  for (const tile of tilesOf(window)) {
    const { x: xs, y: ys } = tile;
    const values = sample(tile).map((value) => 1 + (bands * (value - low)) / (high - low));

    /**
     * @param {number} a
     * @param {number} b
     * @param {number} c
     */
    const triangle = (a, b, c) => {
      const x = xs[a] - 0.5;
      const y = ys[a] - 0.5;
      const bx = xs[b] - xs[a];
      const by = ys[b] - ys[a];
      const cx = xs[c] - xs[a];
      const cy = ys[c] - ys[a];
      const inverse = 1 / (bx * cy - by * cx);
      const slack = Math.min(0.5, OVERLAP * Math.abs(inverse) * Math.sqrt(bx * bx + by * by + cx * cx + cy * cy));
      const right = Math.min(width - 1, x + Math.max(0, bx, cx) + OVERLAP);
      const bottom = Math.min(height - 1, y + Math.max(0, by, cy) + OVERLAP);
      for (let j = Math.max(0, Math.ceil(y + Math.min(0, by, cy) - OVERLAP)); j <= bottom; j++) {
        for (let i = Math.max(0, Math.ceil(x + Math.min(0, bx, cx) - OVERLAP)); i <= right; i++) {
          const s = ((i - x) * cy - (j - y) * cx) * inverse;
          const t = (bx * (j - y) - by * (i - x)) * inverse;
          const band = (1 - s - t) * values[a] + s * values[b] + t * values[c];
          if (s >= -slack && t >= -slack && s + t <= 1 + slack && !Number.isNaN(band)) {
            pixels[j * width + i] = palette[Math.max(0, Math.min(bands + 1, Math.floor(band)))];
          }
        }
      }
    };

    const across = tile.at[0].length;
    for (let k = 0; k + across < values.length; k++) {
      if ((k + 1) % across) {
        triangle(k, k + 1, k + across + 1);
        triangle(k, k + across + 1, k + across);
      }
    }
  }
  canvas.getContext("2d")?.putImageData(picture, 0, 0);
}
