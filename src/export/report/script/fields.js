// The fields of a case, a mode or the envelope: on a grid to paint, and at a point to read.

import { data, evaluate, shapes, stored, tabulate } from "./cells.js";

/** @typedef {import("./cells.js").Series} Series */
/** @typedef {import("./cells.js").Place} Place */

/**
 * A map shows a mode's layer, or one case, or the greatest (1) or least (−1) of several.
 * @typedef {{layer?: number, cases?: number[], sign?: number}} Source
 */

/** @typedef {{cell: number, at: number[][], u: Float64Array, v: Float64Array}} Grid */

/**
 * A field follows from stored ones, or from the stresses of those. It changes by at most `slopes` times as much as each.
 * @typedef {{of: string[], isStress?: boolean, slopes: number[], value: (a: number, b: number, c: number) => number}} Formula
 */

const MOMENTS = ["mxx", "myy", "mxy"];

/** @type {Record<string, Formula>} */
const FORMULAS = {
  m1: { of: MOMENTS, slopes: [1, 1, 1], value: (xx, yy, xy) => (xx + yy) / 2 + Math.hypot((xx - yy) / 2, xy) },
  m2: { of: MOMENTS, slopes: [1, 1, 1], value: (xx, yy, xy) => (xx + yy) / 2 - Math.hypot((xx - yy) / 2, xy) },
  von_mises: {
    of: MOMENTS,
    isStress: true,
    slopes: [1, 1, Math.sqrt(3)],
    value: (xx, yy, xy) => Math.sqrt(xx * xx - xx * yy + yy * yy + 3 * xy * xy),
  },
};

/**
 * @param {string} field
 * @returns {Formula}
 */
function formulaOf(field) {
  return FORMULAS[field] ?? { of: [field === "mode" ? "w" : field], slopes: [1], value: (own) => own };
}

/** @type {Map<string, Series[]>} */
const sums = new Map();

/**
 * Returns the series of a stored field on each cell, in a sum of layers.
 * @param {[number, number][]} terms
 * @param {string} field
 */
function summed(terms, field) {
  const key = `${field} ${terms}`;
  let sum = sums.get(key);
  if (sum) return sum;
  const layers = terms.map(([layer]) => stored(layer, field));
  sum = shapes.map((_, cell) => {
    const parts = layers.map((layer) => layer[cell]);
    if (terms.length === 1 && terms[0][1] === 1) return parts[0];
    const rows = Math.max(0, ...parts.map((part) => part.rows));
    const columns = Math.max(0, ...parts.map((part) => part.columns));
    const total = { terms: new Float64Array(rows * columns), rows, columns, bound: 0 };
    parts.forEach((part, k) => {
      for (let n = 0; n < part.terms.length; n++) {
        total.terms[Math.floor(n / part.columns) * columns + (n % part.columns)] += terms[k][1] * part.terms[n];
      }
      total.bound += Math.abs(terms[k][1]) * part.bound;
    });
    return total;
  });
  sums.set(key, sum);
  return sum;
}

/**
 * Returns the series that a formula takes, for each case of a source.
 * @param {Formula} formula
 * @param {Source} source
 */
function inputsOf(formula, { layer = 0, cases }) {
  /** @type {[number, number][][]} */
  const each = cases?.map((k) => data.cases[k].terms) ?? [[[layer, 1]]];
  return each.map((terms) => formula.of.map((field) => summed(terms, field)));
}

/**
 * Returns the estimated error of a case in percent, which is constant on each block of a cell.
 * @param {Source} source
 * @returns {(grid: {cell: number, at: number[][]}) => number[]}
 */
function errorsOf({ cases = [] }) {
  const { errors, errorBlocks: blocks, errorSteps } = data.cells;
  const [codes, percent] = [atob(errors[cases[0]]?.codes ?? ""), errors[cases[0]]?.percent ?? 0];
  return ({ cell, at }) => {
    const [u, v] = at.map((all) => all.map((t) => Math.min(blocks - 1, Math.floor(0.5 * (t + 1) * blocks))));
    const code = (/** @type {number} */ i, /** @type {number} */ j) => codes.charCodeAt((cell * blocks + j) * blocks + i);
    return v.flatMap((j) => u.map((i) => percent * 2 ** ((code(i, j) - 128) / errorSteps)));
  };
}

/**
 * Returns a function that gives a field on any grid of a cell.
 * @param {string} field
 * @param {Source} source
 * @returns {(grid: Grid) => number[]}
 */
export function samplerOf(field, source) {
  if (field === "error") return errorsOf(source);
  const formula = formulaOf(field);
  const [cases, sign] = [inputsOf(formula, source), source.sign ?? 1];
  return ({ cell, u, v }) => {
    const factors = formula.isStress ? evaluate(shapes[cell].stress, u, v) : undefined;
    const each = cases.map((inputs) => {
      const [a, b = a, c = a] = inputs.map((series) => evaluate(series[cell], u, v));
      return a.map((own, k) => {
        const factor = factors ? factors[k] : 1;
        return formula.value(factor * own, factor * b[k], factor * c[k]);
      });
    });
    return each.reduce((worst, own) => worst.map((value, k) => (sign * own[k] > sign * value ? own[k] : value)));
  };
}

/**
 * Returns a series at a place, and how far that may be from the solution.
 * @param {Series} series
 * @param {Place} place
 */
function bounded(series, { at, doubt }) {
  const [u, v] = at.map((t, d) => tabulate([t, t - Math.sign(t || 1) * doubt[d]]));
  const [value, alongU, alongV] = evaluate(series, u, v);
  return [value, series.bound + Math.abs(alongU - value) + Math.abs(alongV - value)];
}

/**
 * Returns a field at a point as a probe gives it, which is from the mean over the patches that meet there.
 * @param {string} field
 * @param {Source} source
 * @param {Place[]} places of the point, one at least
 * @returns {{value: number, bound: number, governs?: string}}
 */
export function read(field, source, places) {
  if (field === "error") {
    const [value] = errorsOf(source)({ cell: places[0].cell, at: places[0].at.map((t) => [t]) });
    return { value, bound: 0 };
  }
  const [formula, patches] = [formulaOf(field), places.map(({ cell }) => shapes[cell].patch)];
  const weights = patches.map((own) => 1 / new Set(patches).size / patches.filter((other) => other === own).length);
  const each = inputsOf(formula, source).map((inputs, k) => {
    let bound = 0;
    const [a, b, c] = inputs.map((series, input) =>
      places.reduce((mean, place, n) => {
        const [value, off] = bounded(series[place.cell], place);
        const [factor, factorOff] = formula.isStress ? bounded(shapes[place.cell].stress, place) : [1, 0];
        bound += weights[n] * formula.slopes[input] * (factor * off + factorOff * Math.abs(value));
        return mean + weights[n] * factor * value;
      }, 0),
    );
    const governs = source.sign && source.cases ? data.cases[source.cases[k]].name : undefined;
    return { value: formula.value(a, b, c), bound, governs };
  });
  const sign = source.sign ?? 1;
  const worst = each.reduce((best, own) => (sign * own.value > sign * best.value ? own : best));
  // Within their bounds, another case may be worse still.
  return { ...worst, bound: Math.max(...each.map((own) => own.bound + sign * (own.value - worst.value))) };
}

/**
 * Writes a number up to its digit at some power of ten.
 * @param {number} value
 * @param {number} power
 */
function upTo(value, power) {
  const steps = Math.round(value / 10 ** power);
  const [number, digits] = [steps * 10 ** power + 0, String(Math.abs(steps)).length];
  if (power + digits > -4 && power + digits < 10 && power > -100) return number.toFixed(Math.max(0, -power));
  return steps ? number.toExponential(Math.min(digits - 1, 16)) : "0";
}

/**
 * Writes the digits that all values within the bound share, down to the fourth digit of `size` at most.
 * @param {{value: number, bound: number}} reading
 * @param {number} size
 */
export function knownDigits({ value, bound }, size) {
  let power = Math.floor(Math.log10(size)) - 3;
  while (power < 308 && Math.round((value - bound) / 10 ** power) !== Math.round((value + bound) / 10 ** power)) power++;
  const digits = upTo(value, power);
  // Zeros that only fill up the number must not pass for known.
  const isFilled = power !== 0 && !/[.e]/.test(digits);
  return isFilled ? `${digits} ± ${upTo(0.5 * 10 ** power, power - 1)}` : digits;
}
