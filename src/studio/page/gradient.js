// A palette as a bar, with a handle for each of its colours.

import { hexOf } from "./controls.js";
import { button, clamp, draggable, element, isShown, make, typed, write } from "./dom.js";
import { stream } from "./field.js";
import { pick } from "./picked.js";
import { told } from "./store.js";

/** @typedef {{ position: number, colour: string, opacity: string }} Stop */

/** A palette with more colours has no handles until it is simplified to the second number. */
const HANDLES = { most: 32, simplified: 12 };

/**
 * A colour without a position lies evenly between its neighbours.
 * @param {string[]} list @param {boolean} repeats @returns {Stop[]}
 */
export function stopsOf(list, repeats) {
  const parts = list.map((text) => text.trim().split(/\s+/).reverse());
  const known = parts.map(([, at]) => parseFloat(at) / (at?.endsWith("%") ? 100 : 1));
  known[0] ||= 0;
  if (repeats) known.push(Math.max(1, 1 + known[0]));
  else if (Number.isNaN(known.at(-1))) known[known.length - 1] = 1;
  let before = 0;
  return parts.map(([hex], index) => {
    let after = index;
    while (Number.isNaN(known[after])) after++;
    if (after === index) before = index;
    const share = (index - before) / (after - before || 1);
    return { position: Math.min(1, known[before] + (known[after] - known[before]) * share), ...hexOf(hex) };
  });
}

/** @param {Stop[]} stops @param {boolean} repeats */
export function backgroundOf(stops, repeats) {
  const [first, last] = [stops[0], stops[stops.length - 1]];
  const around = repeats ? [-1, 1] : [0, 0];
  const all = [
    { ...last, position: last.position + around[0] },
    ...stops,
    { ...first, position: first.position + around[1] },
  ];
  const parts = (repeats ? all : [first, ...stops]).map((it) => `${it.colour}${it.opacity} ${100 * it.position}%`);
  return `linear-gradient(90deg in oklab, ${parts.join()})`;
}

/** @param {Stop[]} stops */
const listOf = (stops) =>
  stops
    .toSorted((a, b) => a.position - b.position)
    .map((it) => `${Number(it.position.toFixed(3))} ${it.colour}${it.opacity}`);

/**
 * Returns what shows a palette. One without stops is a file's.
 * @param {() => import("./field.js").Writer<unknown>} aim
 */
export function gradientEditor(aim) {
  const [bar, handles, picker] = [element("ramp"), element("stops"), typed("stop-colour", HTMLInputElement)];
  const opacity = typed("stop-opacity", HTMLInputElement);
  /** @type {Stop[]} */
  let stops = [];
  /** The scene's. While a change is on its way, they are older than that. */
  let known = stops;
  /** @param {string | undefined} reason */
  function settle(reason) {
    told(reason);
    if (!isDragging && !drag.hasMore) stops = known;
    show();
  }
  let [selected, isDragging, drag] = [0, false, stream(aim(), settle)];
  const begin = () => void (drag = stream(aim(), settle));
  const positionOf = (/** @type {MouseEvent} */ event) =>
    clamp((event.clientX - bar.getBoundingClientRect().left) / bar.clientWidth, 0, 1);
  /** @param {Stop[]} changed */
  const commit = (changed) => aim()(listOf(changed)).then(told);

  /** @type {import("./picked.js").Removable} */
  const removable = {
    noun: "colour",
    isInSight: () => isShown(element("stop-tools")),
    canGo: () => !button("remove-stop").matches(":disabled"),
    remove: () => commit(stops.toSpliced(selected, 1)),
  };

  function show() {
    const hasHandles = stops.length <= HANDLES.most;
    const count = hasHandles ? stops.length : 0;
    while (handles.children.length > count) handles.lastChild?.remove();
    while (handles.children.length < count) handles.append(handle(handles.children.length));
    selected = clamp(selected, 0, stops.length - 1);
    for (const [index, made] of [...handles.querySelectorAll("button")].entries()) {
      Object.assign(made.style, { left: `${100 * stops[index].position}%`, background: stops[index].colour });
      made.ariaPressed = String(index === selected);
    }
    element("stop-tools").hidden = !count;
    button("simplify").hidden = hasHandles;
    button("remove-stop").disabled = count < 2;
    if (!count || drag.isBusy) return;
    [picker.value, opacity.valueAsNumber] = [stops[selected].colour, parseInt(stops[selected].opacity || "ff", 16)];
  }

  /** @param {number} index */
  function handle(index) {
    const made = make("button", { ariaLabel: `Colour ${index + 1}`, onfocus: () => select(index) });
    /** @param {number} position @param {boolean} isLast */
    const move = (position, isLast) => {
      const moved = (stops[index] = { ...stops[index], position });
      isDragging = !isLast;
      if (isLast) stops = stops.toSorted((a, b) => a.position - b.position);
      drag.send(listOf(stops));
      show();
      // Past a neighbour, another handle has the colour.
      if (isLast) handles.querySelectorAll("button")[stops.indexOf(moved)].focus();
    };
    draggable(made, () => {
      begin();
      select(index);
      return (event, isLast) => move(positionOf(event), isLast);
    });
    made.onkeydown = (event) => {
      const step = { ArrowLeft: -0.01, ArrowRight: 0.01 }[event.key];
      if (!step) return;
      event.preventDefault();
      if (!drag.isBusy) begin();
      move(clamp(stops[index].position + step, 0, 1), true);
    };
    return made;
  }

  /** @param {number} index */
  function select(index) {
    selected = index;
    show();
    pick(removable);
  }

  bar.onclick = (event) => {
    if (!stops.length || stops.length >= HANDLES.most || event.detail > 1) return;
    const position = positionOf(event);
    const nearest = stops.reduce((a, b) => (Math.abs(b.position - position) < Math.abs(a.position - position) ? b : a));
    const index = stops.filter((stop) => stop.position <= position).length;
    commit([...stops, { ...nearest, position }]).then(() => select(index));
  };
  picker.onfocus = picker.onclick = opacity.onfocus = opacity.onpointerdown = begin;
  picker.oninput = opacity.oninput = () => {
    const digits = opacity.valueAsNumber.toString(16).padStart(2, "0").replace("ff", "");
    drag.send(listOf(stops.with(selected, { ...stops[selected], colour: picker.value, opacity: digits })));
  };
  button("remove-stop").onclick = removable.remove;
  button("reverse-stops").onclick = () => commit(stops.map((it) => ({ ...it, position: 1 - it.position })).reverse());
  button("simplify").onclick = () =>
    commit(
      Array.from(
        { length: HANDLES.simplified },
        (_, at) => stops[Math.floor((at * stops.length) / HANDLES.simplified)],
      ),
    );

  /** @param {Stop[]} palette @param {boolean} repeats @param {string} file */
  return (palette, repeats, file) => {
    bar.style.background = palette.length ? backgroundOf(palette, repeats) : "";
    write("ramp", palette.length ? "" : file);
    known = palette;
    if (!isDragging && !drag.isBusy) stops = palette;
    show();
  };
}
