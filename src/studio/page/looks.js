// The look at the playhead, as the tables that lead to it add up; and changes to the last of those tables.

/** @import { Table } from "./schema.js" */
/** @import { Step } from "./types.js" */
/**
 * @typedef {{ path: Step[], title: string, time: number, reached: number }} Stop A table that sets or changes the
 * look.
 */
/** @typedef {"layer" | "lamp"} Part */
/**
 * @typedef {object} Sheet
 * @property {Table} table As it is typed.
 * @property {Table} look With all that it inherits, and all its layers and lamps.
 * @property {Record<Part, { own?: number, isNew?: boolean }[]>} origins For each of those, its place in `table`.
 * @property {boolean} isFirst
 */

import { clock } from "./dom.js";

/** The keys of a look that belong to its first layer. */
export const OF_FIRST_LAYER = ["palette", "entry", "colouring", "arity", "transfer", "density", "offset", "cycling"];
/** A layer has one of these. */
const SOURCES = ["source", "colouring", "colour", "rgb", "hsv", "picture"];
/** Each of these brings a lamp. */
const SHINY = ["gloss", "metal", "rim", "cavity", "reflection"];
const PARTS = /** @type {const} */ (["layer", "lamp"]);
const RELIEF_WITH_LAMPS = 0.8;

/** @param {Table} table @param {string[]} names @returns {Table} */
const without = (table, names) => Object.fromEntries(Object.entries(table).filter(([name]) => !names.includes(name)));
/** @param {Table} table */
const nameOf = (table) => (table.name ?? "").trim().toLowerCase();

/**
 * A layer with other values, and without those that they replace. Null removes one.
 * @param {Table} layer @param {Table} values
 */
function changed(layer, values) {
  const given = (/** @type {string} */ name) => (values[name] ?? null) !== null;
  const replaced = [
    ...(SOURCES.some(given) ? SOURCES : []),
    ...(SOURCES.some(given) && values.colouring !== "decomposition" ? ["arity"] : []),
    ...(given("palette") ? ["entry", "colour"] : []),
    ...(given("colour") ? ["palette", "entry"] : []),
  ];
  const removed = Object.keys(values).filter((name) => !given(name));
  return without({ ...without(layer, replaced), ...values }, removed);
}

export class Looks {
  #store;
  #viewer;

  /** @param {import("./store.js").Store} store @param {import("./viewer.js").Viewer} viewer */
  constructor(store, viewer) {
    this.#store = store;
    this.#viewer = viewer;
  }

  /** In order of time. @returns {Stop[]} */
  get stops() {
    const { keyframes, cues } = this.#store.scene;
    const later = [
      ...keyframes.map(({ time }, at) => ({
        path: ["keyframe", at],
        title: `keyframe ${at + 1}`,
        time,
        reached: time,
      })),
      ...cues.map(({ index, time, reached }) => ({
        path: ["cue", index],
        title: `the cue at ${clock(time)}`,
        time,
        reached,
      })),
    ].map((stop) => ({ ...stop, path: [...stop.path, "look"], title: `From ${stop.title}` }));
    const given = later.filter(({ path }) => this.#store.get(path)).sort((a, b) => a.time - b.time);
    return [
      { path: ["look"], title: given.length ? "From the start" : "The whole video", time: 0, reached: 0 },
      ...given,
    ];
  }

  /** The index of the last stop that the playhead has passed. */
  get current() {
    return this.stops.findLastIndex(({ time }) => time <= this.#viewer.time + 1e-6);
  }

  /** As `RawLook::change` in the program has it. @param {number} index @returns {Sheet} */
  sheet(index = this.current) {
    const [first, ...later] = this.stops.slice(0, index + 1).map(({ path }) => this.#store.get(path) ?? {});
    return later.reduce((before, table) => this.#apply(table, before.look), this.#apply(first));
  }

  /** @param {Table} table @param {Table} [before] @returns {Sheet} */
  #apply(table, before) {
    const { style, from } = table;
    const styleName = style?.trim().toLowerCase().replace(/[ _]/g, "-");
    const base =
      this.#store.constants.looks[styleName] ?? (typeof from === "string" ? this.#store.scene.bases[from] : from);
    const hasOwnLayers = table.layer?.length && !["palette", "colouring", "transfer"].some((name) => name in table);
    const start = base
      ? { ...this.#apply(base).look, style: styleName }
      : (before ?? { layer: hasOwnLayers ? [] : [{}] });
    const look = { ...start, ...without(table, [...OF_FIRST_LAYER, ...PARTS, "style", "from"]) };
    /** @type {Sheet["origins"]} */
    const origins = { layer: [], lamp: [] };
    for (const part of PARTS) {
      look[part] = [...(start[part] ?? [])];
      origins[part] = look[part].map(() => ({}));
      for (const [own, item] of (table[part] ?? []).entries()) {
        const found = look[part].findIndex((/** @type {Table} */ old) => nameOf(item) && nameOf(old) === nameOf(item));
        const at = found < 0 ? look[part].length : found;
        look[part][at] =
          part === "layer" && found >= 0 ? changed(look.layer[at], item) : { ...look[part][at], ...item };
        origins[part][at] = { own, isNew: found < 0 };
      }
    }
    const ofFirst = OF_FIRST_LAYER.filter((name) => name in table && (name !== "entry" || table.palette));
    look.layer[0] = changed(look.layer[0], Object.fromEntries(ofFirst.map((name) => [name, table[name]])));
    if (!look.lamp.length && SHINY.some((name) => name in table)) [look.lamp, origins.lamp] = [[{}], [{}]];
    if (look.lamp.length && !before?.lamp.length && !("relief" in table)) look.relief ||= RELIEF_WITH_LAMPS;
    return { table, look, origins, isFirst: !before };
  }

  /**
   * A writer for the stop that is current now.
   * @template T @param {(sheet: Sheet, value: T) => Table} rewrite Gives the stop's new table.
   * @returns {import("./field.js").Writer<T>}
   */
  aim(rewrite) {
    const index = this.current;
    return (value, continues) => {
      const change = () => ({ path: this.stops[index].path, value: rewrite(this.sheet(index), value) });
      return this.#store.attempt(() => ({ kind: "set", changes: [change()] }), continues);
    };
  }
}

/** A name that none of `items` has. @param {Table[]} items @param {Part} part */
function freeName(items, part) {
  let number = items.length + 1;
  while (items.some((item) => nameOf(item) === `${part} ${number}`)) number++;
  return `${part} ${number}`;
}

/**
 * A table that spells the whole look out, for a change that cannot be said as one of an inherited look.
 * @param {Sheet} sheet @param {Part} part @param {(items: Table[]) => Table[]} change
 */
function spelledOut({ look, isFirst }, part, change) {
  const whole = without({ ...look, [part]: change(look[part]) }, ["style"]);
  for (const part of PARTS) {
    /** @type {Table[]} */
    const items = (whole[part] = [...whole[part]]);
    items.forEach((item, at) => (items[at] = { name: freeName(items.filter(nameOf), part), ...item }));
  }
  // Lamps would bring a relief of their own.
  const table = whole.lamp.length ? { relief: 0, ...whole } : without(whole, ["lamp", ...SHINY]);
  return isFirst ? table : { from: table };
}

/** What follows the time or the music stays. @param {Sheet} sheet @param {Table} look */
export function startingFrom({ table, isFirst }, look) {
  const moves = (/** @type {[string, unknown]} */ [name, value]) =>
    name === "cycling" ||
    (typeof value === "string" && /\b(time|depth|beat|bar|pulse|bass|middle|treble)\b/.test(value));
  const moving = Object.fromEntries(Object.entries(without(table, ["from", "palette", "environment"])).filter(moves));
  return { ...moving, ...(isFirst || Object.keys(look).join() === "style" ? look : { from: look }) };
}

/**
 * Gives a layer or a lamp other values.
 * @param {Sheet} sheet @param {Part} part @param {number} index @param {Table} values
 */
export function withValues(sheet, part, index, values) {
  const { table, look, origins } = sheet;
  const [{ own, isNew }, item, names] = [origins[part][index], look[part][index], Object.keys(values)];
  const merge = (/** @type {Table} */ old) => (part === "layer" ? changed(old, values) : { ...old, ...values });
  const isBottom = part === "layer" && index === 0;
  const isAbove = (/** @type {string} */ name) => OF_FIRST_LAYER.includes(name) && (name in table || own === undefined);
  const typed = (isBottom && names.every(isAbove) ? table : table[part]?.[own ?? -1]) ?? {};
  const cannotBeSaid = (/** @type {string} */ name) =>
    (values[name] === null && !(name in typed)) ||
    (name === "name" && !isNew) ||
    (isBottom && typed !== table && (SOURCES.includes(name) ? "colouring" in table : name in table && isAbove(name)));
  if (names.some(cannotBeSaid) || (typed !== table && own === undefined && !nameOf(item))) {
    return spelledOut(sheet, part, (items) => items.with(index, merge(item)));
  }
  if (typed === table) return merge(table);
  const list = table[part] ?? [];
  return { ...table, [part]: own === undefined ? [...list, merge({ name: item.name })] : list.with(own, merge(typed)) };
}

/** @param {Sheet} sheet @param {Part} part @param {Table} item */
export function withNew(sheet, part, item) {
  const { table, look, origins } = sheet;
  const named = { name: freeName(look[part], part), ...item };
  // What a look has by default gives way to the first that it lists.
  const isImplied = look[part].length === 1 && origins[part][0].own === undefined && !nameOf(look[part][0]);
  if (isImplied && !table.from) return spelledOut(sheet, part, (items) => [...items, named]);
  return { ...table, [part]: [...(table[part] ?? []), named] };
}

/**
 * Moves a layer or a lamp to the next index `to`, or without one removes it.
 * @param {Sheet} sheet @param {Part} part @param {number} index @param {number} [to]
 */
export function rearranged(sheet, part, index, to) {
  const { table, origins } = sheet;
  /** @param {Table[]} items @param {number} at @param {number} [other] */
  const change = (items, at, other) =>
    other === undefined ? items.toSpliced(at, 1) : items.with(at, items[other]).with(other, items[at]);
  const [one, other] = [origins[part][index], origins[part][to ?? index]];
  const bound = part === "lamp" ? SHINY : index && to !== 0 ? [] : OF_FIRST_LAYER;
  if (!one.isNew || !other.isNew || bound.some((name) => name in table)) {
    return spelledOut(sheet, part, (items) => change(items, index, to));
  }
  const list = change(table[part], one.own ?? 0, to === undefined ? undefined : other.own);
  return { ...table, [part]: list.length ? list : null };
}
