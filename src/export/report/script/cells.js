// The page's data, and the cells that `cells.rs` packs: their series, and where a point lies in them.

/** @typedef {[number, number]} Point */

/**
 * @typedef {object} Data
 * @property {number} first the part that the page opens on
 * @property {{name: string, terms: [number, number][]}[]} cases each a sum of layers with factors
 * @property {Point} low the least corner of the plate's box
 * @property {Point} high
 * @property {string} unit of length
 * @property {Point} corner the upper left corner of that box in the drawings
 * @property {Point} extent and its size there
 * @property {[string, Point, string][][]} tags the names on each layer of the plan, with their colours
 * @property {Point[]} probes
 * @property {Packed} cells
 */

/**
 * @typedef {object} Packed
 * @property {number} count
 * @property {string} shapes
 * @property {{channels: [string, number][], packed: string}[]} layers
 * @property {number} lengthQuantum
 * @property {number} stressQuantum
 * @property {({percent: number, codes: string} | null)[]} errors
 * @property {number} errorBlocks
 * @property {number} errorSteps
 */

/**
 * A Chebyshev series on [−1, 1]², which is within `bound` of the solution.
 * @typedef {{terms: Float64Array, rows: number, columns: number, bound: number}} Series
 */

/**
 * The coordinates are measured from `data.low`, and `stress` makes a stress of a moment.
 * @typedef {{patch: number, x: Series, y: Series, stress: Series}} Shape
 */

/**
 * A point of a cell, with how far each of its parameters may be off.
 * @typedef {{cell: number, at: Point, doubt: Point}} Place
 */

/** @type {Data} */
export const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** No series has more terms along a direction. */
const LONGEST = 16;

/** Reads what `series.rs` writes. */
class Bits {
  /** @param {string} text */
  constructor(text) {
    this.bytes = atob(text);
    this.at = 0;
  }

  bit() {
    const at = this.at++;
    if (at >= 8 * this.bytes.length) throw new Error("the report is damaged");
    return (this.bytes.charCodeAt(at >> 3) >> (7 - (at & 7))) & 1;
  }

  /** @param {number} order */
  number(order) {
    let [digits, code] = [order, 1];
    while (!this.bit()) digits++;
    for (; digits > 0; digits--) code = 2 * code + this.bit();
    return code - 2 ** order;
  }

  /**
   * @param {number} quantum
   * @returns {Series}
   */
  series(quantum) {
    const step = quantum * 2 ** this.number(0);
    const [bound, rows] = [this.number(0), this.number(0)];
    if (bound === 0) return { terms: Float64Array.of(Number.NaN), rows: 1, columns: 1, bound: Number.NaN };
    /** @type {number[][]} */
    const whole = [];
    for (let j = 0; j < rows; j++) {
      /** @type {number[]} */
      const row = [];
      for (let i = 0, length = this.number(2); i < length; i++) {
        const near = (i ? Math.abs(row[i - 1]) : 0) + (j ? Math.abs(whole[j - 1][i] ?? 0) : 0);
        let order = i + j ? 0 : 10;
        for (let rest = Math.floor(near / 4) + 1; rest >= 2; rest /= 2) order++;
        const folded = this.number(order);
        row.push(folded % 2 ? -(folded + 1) / 2 : folded / 2);
      }
      whole.push(row);
    }
    const columns = Math.max(0, ...whole.map((row) => row.length));
    const terms = new Float64Array(rows * columns);
    for (let j = 0; j < rows; j++) {
      for (let i = 0; i < whole[j].length; i++) terms[j * columns + i] = step * whole[j][i];
    }
    return { terms, rows, columns, bound: step * bound };
  }

  /**
   * Returns what is read for each cell, which starts on a new byte.
   * @template T
   * @param {() => T} read
   */
  cells(read) {
    return Array.from({ length: data.cells.count }, () => {
      this.at = 8 * Math.ceil(this.at / 8);
      return read();
    });
  }
}

const shapeBits = new Bits(data.cells.shapes);

/** @type {Shape[]} */
export const shapes = shapeBits.cells(() => ({
  patch: shapeBits.number(8),
  x: shapeBits.series(data.cells.lengthQuantum),
  y: shapeBits.series(data.cells.lengthQuantum),
  stress: shapeBits.series(data.cells.stressQuantum),
}));

/** @type {Series[][][]} */
const unpacked = [];

/**
 * Returns the series of a stored field on each cell, in a load case or a mode.
 * @param {number} layer
 * @param {string} field
 */
export function stored(layer, field) {
  const { channels, packed } = data.cells.layers[layer];
  if (!unpacked[layer]) {
    const bits = new Bits(packed);
    unpacked[layer] = bits.cells(() => channels.map(([, quantum]) => bits.series(quantum)));
  }
  const channel = channels.findIndex(([name]) => name === field);
  return unpacked[layer].map((all) => all[channel]);
}

/**
 * Returns the Chebyshev polynomials at some parameters, for `evaluate`.
 * @param {number[]} parameters
 */
export function tabulate(parameters) {
  const table = new Float64Array(LONGEST * parameters.length);
  parameters.forEach((t, k) => {
    const first = LONGEST * k;
    [table[first], table[first + 1]] = [1, t];
    for (let n = first + 2; n < first + LONGEST; n++) table[n] = 2 * t * table[n - 1] - table[n - 2];
  });
  return table;
}

const line = new Float64Array(LONGEST);

/**
 * Returns a series on a grid, with u running fastest.
 * @param {Series} series
 * @param {Float64Array} u
 * @param {Float64Array} v
 */
export function evaluate({ terms, rows, columns }, u, v) {
  /** @type {number[]} */
  const values = [];
  for (let b = 0; b < v.length; b += LONGEST) {
    for (let i = 0; i < columns; i++) {
      let sum = 0;
      for (let j = 0; j < rows; j++) sum += terms[j * columns + i] * v[b + j];
      line[i] = sum;
    }
    for (let a = 0; a < u.length; a += LONGEST) {
      let sum = 0;
      for (let i = 0; i < columns; i++) sum += line[i] * u[a + i];
      values.push(sum);
    }
  }
  return values;
}

/**
 * Returns the least and the greatest value that a series could take.
 * @param {Series} series
 */
function span({ terms, bound }) {
  const reach = terms.reduce((sum, term, k) => sum + (k ? Math.abs(term) : 0), bound);
  return [(terms[0] ?? 0) - reach, (terms[0] ?? 0) + reach];
}

/** The least and greatest x, and then y, of each cell. */
export const boxes = shapes.map(({ x, y }) => [...span(x), ...span(y)]);

const SEEDS = [-0.9, -0.6, -0.2, 0.2, 0.6, 0.9];
const seedTable = tabulate(SEEDS);

/** The step of the differences that give the map's derivatives. */
const STEP = 1e-5;

/**
 * Finds a point in one cell by Newton's method.
 * @param {number} cell
 * @param {Point} point
 * @returns {Place[]}
 */
function placeIn(cell, point) {
  const { x, y } = shapes[cell];
  const [box, reach] = [boxes[cell], x.bound + y.bound + 2 * data.cells.lengthQuantum];
  if (point.some((own, d) => own < box[2 * d] - reach || own > box[2 * d + 1] + reach)) return [];
  const [xs, ys] = [x, y].map((series) => evaluate(series, seedTable, seedTable));
  const distances = xs.map((own, k) => Math.hypot(own - point[0], ys[k] - point[1]));
  const nearest = distances.indexOf(Math.min(...distances));
  /** @type {Point} */
  let at = [SEEDS[nearest % SEEDS.length], SEEDS[Math.floor(nearest / SEEDS.length)]];
  for (let round = 0; ; round++) {
    const [u, v] = at.map((t) => tabulate([t, t + STEP]));
    const [[ex, xu, xv], [ey, yu, yv]] = [x, y].map((series, d) => {
      const [here, alongU, alongV] = evaluate(series, u, v);
      return [point[d] - here, (alongU - here) / STEP, (alongV - here) / STEP];
    });
    const det = xu * yv - xv * yu || Number.MIN_VALUE;
    let move = [(ex * yv - ey * xv) / det, (ey * xu - ex * yu) / det];
    // Against a side of the cell, only the move along that side is left.
    const isHeld = at.map((t, d) => Math.abs(t) === 1 && t * move[d] > 0);
    if (isHeld[0]) move = [0, (ex * xv + ey * yv) / (xv * xv + yv * yv) || 0];
    else if (isHeld[1]) move = [(ex * xu + ey * yu) / (xu * xu + yu * yu) || 0, 0];
    const [a, b] = at.map((t, d) => Math.max(-1, Math.min(1, t + Math.max(-0.5, Math.min(0.5, move[d])))));
    if (round === 40 || Math.abs(a - at[0]) + Math.abs(b - at[1]) < 1e-11) {
      const doubt = (/** @type {number} */ length) => Math.min(0.1, (2 * reach * length) / Math.abs(det));
      const isIn = Math.hypot(ex, ey) <= reach;
      return isIn ? [{ cell, at, doubt: [doubt(Math.hypot(xv, yv)), doubt(Math.hypot(xu, yu))] }] : [];
    }
    at = [a, b];
  }
}

/**
 * Returns the places of a point in all the cells that meet there.
 * @param {Point} point
 */
export function locate([x, y]) {
  return shapes.flatMap((_, cell) => placeIn(cell, [x - data.low[0], y - data.low[1]]));
}
