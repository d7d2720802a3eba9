// Switches between the parts, follows the mouse, fingers and keys, and keeps the reader's place in the address.

import { data } from "./cells.js";
import { Plot } from "./plot.js";
import { look, multiple, pixelOf, pointOf, roundStep, state, TALL, WHOLE, windowOf, zoomAbout } from "./view.js";

/** The widths of a map and of the plan on A4 paper, in CSS pixels. */
const PRINTED = [300, Math.min(660, 330 / TALL)];

/** A press that moves by fewer pixels is a tap. */
const TAP = 6;

/** A mouse, and a finger, pick an extreme or a probe within so many pixels. */
const REACHES = [4, 12];

/** Browsers refuse to change the address much more often than every so many milliseconds. */
const SAVE_EVERY = 350;

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

document.documentElement.style.setProperty("--tall", String(TALL));
const nav = /** @type {HTMLElement} */ (document.querySelector("nav"));
const [switches, parts] = [[...nav.querySelectorAll("button")], [...document.querySelectorAll("section")]];
const plots = [...document.querySelectorAll("figure")].filter((own) => own.dataset.plot).map((own) => new Plot(own));
let [choice, isPrinting, isDue] = [data.first, false, false];

/** Brings the plots on and near the screen up to date. */
function refresh() {
  isDue = false;
  if (isPrinting) return;
  const near = plots.filter(({ frame }) => {
    const { top, bottom, width } = frame.getBoundingClientRect();
    return width > 0 && bottom > -100 && top < innerHeight + 100;
  });
  document.body.classList.toggle("zoomed", state.view.zoom > 1);
  for (const plot of near) {
    plot.draw(state.view, plot.frame.clientWidth, Math.min(2, devicePixelRatio));
    plot.point(state.view, state.hovered ?? state.pinned);
  }
}

function refreshSoon() {
  if (!isDue) requestAnimationFrame(refresh);
  isDue = true;
}

let [savedAt, saving] = [-SAVE_EVERY, 0];

function save() {
  clearTimeout(saving);
  const wait = savedAt + SAVE_EVERY - performance.now();
  if (wait > 0) {
    saving = setTimeout(save, wait);
    return;
  }
  savedAt = performance.now();
  const { view, pinned } = state;
  const keys = [`show=${encodeURIComponent(switches[choice].textContent ?? "")}`];
  if (view.zoom > 1) keys.push(`view=${[...view.centre, view.zoom].map((own) => Number(own.toPrecision(11)))}`);
  if (pinned) keys.push(`at=${pinned}`);
  if (scrollY > 0) keys.push(`scroll=${Math.round(scrollY)}`);
  history.replaceState(null, "", `#${keys.join("&").replaceAll("+", "")}`);
}

function changed() {
  refreshSoon();
  save();
}

/** Takes the part, the view, the pinned point and the place on the page from the address. */
function restore() {
  const keys = new URLSearchParams(location.hash.slice(1));
  const numbers = (/** @type {string} */ key, /** @type {number} */ count) => {
    const all = keys.get(key)?.split(",").map(Number);
    return all?.length === count && all.every(Number.isFinite) ? all : undefined;
  };
  const [view, at] = [numbers("view", 3), numbers("at", 2)];
  look(view ?? WHOLE.centre, view?.[2] ?? 1);
  state.pinned = at && [at[0], at[1]];
  const named = switches.findIndex((own) => own.textContent === keys.get("show"));
  show(named < 0 ? data.first : named);
  scrollTo(0, numbers("scroll", 1)?.[0] ?? scrollY);
}

/** @param {number} chosen the number of a part, or that of "All" after them */
function show(chosen) {
  choice = chosen;
  for (const [k, button] of switches.entries()) button.setAttribute("aria-pressed", String(k === chosen));
  for (const [k, part] of parts.entries()) part.hidden = chosen < parts.length && k !== chosen;
  const button = switches[chosen];
  nav.scrollLeft = button.offsetLeft - (nav.clientWidth - button.offsetWidth) / 2;
  refreshSoon();
}

/**
 * Returns the plots and the tables of a part.
 * @param {Element} part
 */
function itemsOf(part) {
  return [.../** @type {NodeListOf<HTMLElement>} */ (part.querySelectorAll("[data-key]"))];
}

/**
 * The plot or table that the reader is at. It outlasts a part that lacks it, as long as the page is not scrolled.
 * @type {{key?: string, top: number, scroll: number} | undefined}
 */
let anchor;

/** @type {HTMLElement | undefined} */
let used;

/**
 * Shows another part, with the twin of what the reader was looking at in the same place.
 * @param {number} chosen
 */
function turnTo(chosen) {
  const edge = nav.getBoundingClientRect();
  // That is the plot last used if it is in sight, or else what is nearest to the middle of the screen.
  const distance = (/** @type {HTMLElement} */ item) => {
    const { top, bottom } = item.getBoundingClientRect();
    const isUsed = item === used && bottom > edge.bottom && top < innerHeight;
    return isUsed ? -1 : Math.max(0, top - innerHeight / 2, innerHeight / 2 - bottom);
  };
  const shown = parts.filter((own) => !own.hidden).flatMap(itemsOf);
  const seen = shown.sort((a, b) => distance(a) - distance(b)).at(0);
  if (anchor?.scroll !== scrollY) {
    anchor = edge.top < 1 && seen ? { key: seen.dataset.key, top: seen.getBoundingClientRect().top, scroll: 0 } : undefined;
  }
  const part = parts[chosen] ?? seen?.closest("section");
  show(chosen);
  if (anchor && part) {
    const twin = itemsOf(part).find((own) => own.dataset.key === anchor?.key);
    scrollBy(0, twin ? twin.getBoundingClientRect().top - anchor.top : part.getBoundingClientRect().top - edge.height);
    anchor.scroll = scrollY;
  }
  save();
}

/**
 * Does what a key asks of a plot, and tells whether it asks anything.
 * @param {Plot} plot
 * @param {string} key
 * @param {boolean} isFine
 */
function press(plot, key, isFine) {
  const window = windowOf(state.view, plot.frame.clientWidth);
  const [x, y] = pixelOf(window, state.pinned ?? state.view.centre);
  const isSeen = x >= 0 && y >= 0 && x <= window.width && y <= window.height;
  const from = (isSeen && state.pinned) || state.view.centre;
  if (key in ARROWS) {
    const step = roundStep((isFine ? 1 : 10) / window.scale);
    const [a, b] = from.map((own, d) => {
      const to = multiple(own + step * ARROWS[key][d], ARROWS[key][d] || !state.pinned ? step : step / 1e4);
      return Math.max(data.low[d], Math.min(data.high[d], to));
    });
    state.pinned = [a, b];
    const [i, j] = pixelOf(window, state.pinned);
    if (i < 0 || j < 0 || i > window.width || j > window.height) look(state.pinned, state.view.zoom);
  } else if (key === "+" || key === "=") zoomAbout(from, 2);
  else if (key === "-") zoomAbout(from, 0.5);
  else if (key === "0") state.view = WHOLE;
  else if (key === "Escape") state.pinned = undefined;
  else return false;
  state.hovered = undefined;
  changed();
  return true;
}

/** @param {Plot} plot */
function listen(plot) {
  const { frame } = plot;
  const windowNow = () => windowOf(state.view, frame.clientWidth);
  const pixel = (/** @type {MouseEvent} */ event) => {
    const { left, top } = frame.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };

  /** @type {Map<number, number[]>} */
  const pressed = new Map();
  let travel = 0;

  /** Returns the middle of the fingers, and how far apart they are. */
  const grip = () => {
    const [a, b = a] = pressed.values();
    return { middle: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], spread: Math.hypot(a[0] - b[0], a[1] - b[1]) || 1 };
  };

  for (const type of ["pointerdown", "keydown"]) {
    plot.figure.addEventListener(type, () => {
      used = plot.figure;
    });
  }
  frame.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    if (event.isPrimary) pressed.clear();
    travel = pressed.size ? TAP : 0;
    pressed.set(event.pointerId, pixel(event));
    if (event.pointerType === "mouse") frame.setPointerCapture(event.pointerId);
  });
  frame.addEventListener("pointermove", (event) => {
    if (!pressed.has(event.pointerId)) {
      if (event.pointerType !== "touch") state.hovered = plot.pick(windowNow(), pixel(event), REACHES[0]);
      return refreshSoon();
    }
    const before = grip();
    pressed.set(event.pointerId, pixel(event));
    const after = grip();
    travel += Math.hypot(after.middle[0] - before.middle[0], after.middle[1] - before.middle[1]);
    if (travel < TAP) return;
    const [from, to] = [before, after].map(({ middle }) => pointOf(windowNow(), middle));
    look(
      state.view.centre.map((own, d) => own + from[d] - to[d]),
      state.view.zoom,
    );
    zoomAbout(from, after.spread / before.spread);
    changed();
  });
  frame.addEventListener("pointerup", (event) => {
    if (!pressed.delete(event.pointerId) || travel >= TAP) return;
    state.pinned = plot.pick(windowNow(), pixel(event), REACHES[Number(event.pointerType === "touch")]);
    state.hovered = undefined;
    changed();
  });
  frame.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  frame.addEventListener("pointerleave", () => {
    state.hovered = undefined;
    refreshSoon();
  });
  frame.addEventListener("dblclick", (event) => {
    zoomAbout(pointOf(windowNow(), pixel(event)), event.shiftKey ? 0.5 : 2);
    changed();
  });
  // The wheel alone scrolls the page. A pinch on a touchpad comes as the wheel with Ctrl.
  frame.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoomAbout(pointOf(windowNow(), pixel(event)), Math.exp(-0.01 * Math.max(-40, Math.min(40, event.deltaY))));
    changed();
  });
  frame.addEventListener("keydown", (event) => {
    if (!event.ctrlKey && !event.metaKey && !event.altKey && press(plot, event.key, event.shiftKey)) event.preventDefault();
  });
  for (const [k, key] of ["+", "-", "0"].entries()) plot.zooms[k].addEventListener("click", () => press(plot, key, false));
  for (const [k, button] of plot.figure.querySelectorAll(".mark").entries()) {
    button.addEventListener("click", () => {
      state.pinned = plot.subject.marks?.[k][1];
      look(state.pinned ?? WHOLE.centre, Math.max(8, state.view.zoom));
      changed();
    });
  }
}

plots.forEach(listen);
for (const [k, button] of switches.entries()) button.addEventListener("click", () => turnTo(k));
for (const link of document.querySelectorAll("a")) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    const chosen = parts.findIndex((part) => `#${part.id}` === link.hash);
    state.view = WHOLE;
    show(chosen);
    const item = itemsOf(parts[chosen]).find((own) => own.dataset.key === link.dataset.shows) ?? parts[chosen];
    scrollBy(0, item.getBoundingClientRect().top - nav.offsetHeight - 8);
    save();
  });
}
addEventListener("scroll", changed);
addEventListener("resize", refreshSoon);
addEventListener("hashchange", restore);
// Paper has no switch, and gets every part with the whole plate.
addEventListener("beforeprint", () => {
  isPrinting = true;
  for (const plot of plots) plot.draw(WHOLE, PRINTED[plot.subject.layers ? 1 : 0], 2);
});
addEventListener("afterprint", () => {
  isPrinting = false;
  refreshSoon();
});
history.scrollRestoration = "manual";
restore();
