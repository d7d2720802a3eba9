// Colours the maps, shows the value under the pointer, and switches between the parts.

/**
 * @typedef {object} Mesh
 * @property {[number, number]} size of a map, in its pixels
 * @property {[number, number]} corner the plate's coordinates at the first pixel
 * @property {[number, number]} far and at the last
 * @property {number} subpixels
 * @property {number} reach
 * @property {number} unknown
 * @property {[number, number][]} grids the points of each patch along u and v
 * @property {string} points
 */

/** @typedef {{middle: number, half: number, colours: number[], unit: string}} Scale */

/** Pixels of a canvas to one of its map, for print and dense screens. */
const DENSITY = 2;

/** @type {Mesh} */
const mesh = JSON.parse(document.getElementById("mesh")?.textContent ?? "");
const [width, height] = mesh.size.map((pixels) => DENSITY * pixels);
const points = Float32Array.from(unpack(mesh.points), (code) => (DENSITY * code) / mesh.subpixels);

/** @param {string} text */
function unpack(text) {
  const bytes = atob(text);
  const code = (/** @type {number} */ k) => bytes.charCodeAt(2 * k) + 256 * bytes.charCodeAt(2 * k + 1);
  return new Uint16Array(bytes.length / 2).map((_, k) => code(k));
}

/**
 * The field at each pixel, from −1 at the foot of its scale to 1 at the top; NaN off the plate.
 * @param {HTMLElement} map
 */
function raster(map) {
  const values = Float32Array.from(unpack(map.dataset.values ?? ""), (code) =>
    code === mesh.unknown ? Number.NaN : Math.sinh(mesh.reach * ((2 * code) / (mesh.unknown - 1) - 1)),
  );
  const image = new Float32Array(width * height).fill(Number.NaN);
  let first = 0;
  for (const [across, up] of mesh.grids) {
    for (let k = 0; k < across * (up - 1); k++) {
      const a = first + k;
      if ((k + 1) % across) {
        fill(image, values, [a, a + 1, a + across + 1]);
        fill(image, values, [a, a + across + 1, a + across]);
      }
    }
    first += across * up;
  }
  return image;
}

/**
 * @param {Float32Array} image
 * @param {Float32Array} values
 * @param {number[]} triangle
 */
function fill(image, values, [a, b, c]) {
  const [x, y] = [points[2 * a], points[2 * a + 1]];
  const [bx, by] = [points[2 * b] - x, points[2 * b + 1] - y];
  const [cx, cy] = [points[2 * c] - x, points[2 * c + 1] - y];
  const area = bx * cy - by * cx;
  const [right, bottom] = [x + Math.max(0, bx, cx), y + Math.max(0, by, cy)];
  for (let j = Math.ceil(y + Math.min(0, by, cy) - 0.5); j + 0.5 <= bottom; j++) {
    for (let i = Math.ceil(x + Math.min(0, bx, cx) - 0.5); i + 0.5 <= right; i++) {
      const s = ((i + 0.5 - x) * cy - (j + 0.5 - y) * cx) / area;
      const t = (bx * (j + 0.5 - y) - by * (i + 0.5 - x)) / area;
      if (s >= -1e-6 && t >= -1e-6 && s + t <= 1 + 1e-6) {
        image[j * width + i] = (1 - s - t) * values[a] + s * values[b] + t * values[c];
      }
    }
  }
}

/**
 * @param {HTMLElement} map
 * @returns {Scale}
 */
function scaleOf(map) {
  return JSON.parse(map.dataset.scale ?? "");
}

/** @param {HTMLElement} map */
function paint(map) {
  const canvas = map.querySelector("canvas");
  if (!canvas || canvas.width === width) return;
  [canvas.width, canvas.height] = [width, height];
  const [{ colours }, image, picture] = [scaleOf(map), raster(map), new ImageData(width, height)];
  const bands = colours.length - 2;
  for (let k = 0; k < image.length; k++) {
    if (Number.isNaN(image[k])) continue;
    const colour = colours[Math.max(0, Math.min(bands + 1, Math.floor(0.5 * (image[k] + 1) * bands) + 1))];
    picture.data[4 * k] = colour >> 16;
    picture.data[4 * k + 1] = (colour >> 8) & 255;
    picture.data[4 * k + 2] = colour & 255;
    picture.data[4 * k + 3] = 255;
  }
  canvas.getContext("2d")?.putImageData(picture, 0, 0);
}

/**
 * Rounded to a thousandth of a range, or a little finer.
 * @param {number} value
 * @param {number} range
 */
function rounded(value, range) {
  const step = 10 ** Math.floor(Math.log10(range) - 2.7);
  const number = Number((Math.round(value / step) * step).toPrecision(12));
  return number !== 0 && (range < 1e-3 || range > 1e7) ? number.toExponential() : String(number);
}

/** @type {{map?: HTMLElement, image?: Float32Array}} */
let pointed = {};

/**
 * @param {HTMLElement} map
 * @param {PointerEvent} event
 */
function point(map, event) {
  if (pointed.map !== map) pointed = { map, image: raster(map) };
  const box = map.getBoundingClientRect();
  const shares = [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  const place = pointed.image?.[Math.floor(shares[1] * height) * width + Math.floor(shares[0] * width)];
  const output = document.querySelector("output");
  if (!output) return;
  output.hidden = event.type === "pointerleave" || place === undefined || Number.isNaN(place);
  const { middle, half, unit } = scaleOf(map);
  const span = Math.abs(mesh.far[0] - mesh.corner[0]);
  const at = shares.map((share, d) => rounded(mesh.corner[d] + share * (mesh.far[d] - mesh.corner[d]), span));
  output.textContent = `${`${rounded(middle + half * (place ?? 0), 2 * half)} ${unit}`.trim()} at (${at.join(", ")})`;
  output.style.left = `${Math.min(event.clientX + 14, innerWidth - output.offsetWidth - 20)}px`;
  output.style.top = `${event.clientY + 16}px`;
}

const maps = /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".map"));
const buttons = document.querySelectorAll("button");

/** @param {string} choice the number of a part, or "all" */
function show(choice) {
  for (const button of buttons) button.setAttribute("aria-pressed", String(button.value === choice));
  for (const part of document.querySelectorAll("section")) {
    part.hidden = choice !== "all" && part.id !== `part-${choice}`;
  }
  for (const map of maps) {
    if (!map.closest("[hidden]")) paint(map);
  }
}

for (const button of buttons) button.addEventListener("click", () => show(button.value));
for (const map of maps) {
  map.addEventListener("pointermove", (event) => point(map, event));
  map.addEventListener("pointerleave", (event) => point(map, event));
}
// Paper has no switch, and gets every part.
addEventListener("beforeprint", () => maps.forEach(paint));
show("0");
