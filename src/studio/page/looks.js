// The look at the playhead, as the server has resolved it; and changes to the table that it comes from.

/** @import { Table } from "./schema.js" */
/** @import { Constants, Listing, PathStep } from "./types.js" */
/**
 * @typedef {{ id?: number, path: PathStep[], title: string, time: number, reached: number }} Stop A table that sets
 * or changes the look. Its id is that of its keyframe, its cue or its dive.
 */
/** @typedef {"layer" | "lamp"} Part */
/**
 * @typedef {object} Sheet
 * @property {Table} table As it is typed.
 * @property {Table} look With all that it inherits, and all its layers and lamps.
 * @property {Record<Part, Listing[]>} listings For each of those, its place in `table`.
 * @property {boolean} isFirst
 * @property {Constants} constants
 */

import { Refusal } from "./api.js";
import { clock } from "./dom.js";

/** Each of these brings a lamp. */
const SHINY = ["gloss", "metal", "rim", "cavity", "reflection"];
const PARTS = /** @type {const} */ (["layer", "lamp"]);

/** @param {Table} table @param {string[]} names @returns {Table} */
const without = (table, names) => Object.fromEntries(Object.entries(table).filter(([name]) => !names.includes(name)));
/** @param {Table} table */
const nameOf = (table) => (table.name ?? "").trim().toLowerCase();

/**
 * A layer with other values, and without those that they replace. Null removes one.
 * @param {Table} layer @param {Table} values @param {Constants} constants
 */
function changed(layer, values, { sourceKeys }) {
  const given = (/** @type {string} */ name) => (values[name] ?? null) !== null;
  const replaced = [
    ...(sourceKeys.some(given) ? sourceKeys : []),
    ...(sourceKeys.some(given) && values.colouring !== "decomposition" ? ["arity"] : []),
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
    const store = this.#store;
    const { keyframes, cues, looks } = store.scene;
    const cueAt = new Map(cues.map((cue) => [cue.index, cue]));
    return looks.map(({ owner }) => {
      if (owner.kind === "scene") {
        const whole = store.film.isFilm ? "The whole dive" : "The whole video";
        return {
          id: store.dive,
          path: ["look"],
          title: looks.length > 1 ? "From the start" : whole,
          time: 0,
          reached: 0,
        };
      }
      const cue = owner.kind === "cue" ? cueAt.get(owner.index) : undefined;
      const { time } = cue ?? keyframes[owner.index];
      const title = cue ? `From the cue at ${clock(time)}` : `From keyframe ${owner.index + 1}`;
      const id = (cue ? store.cues : store.keyframes).idAt(owner.index);
      return { id, path: [owner.kind, owner.index, "look"], title, time, reached: cue?.reached ?? time };
    });
  }

  /** The index of the last stop that the playhead has passed. */
  get current() {
    return this.stops.findLastIndex(({ time }) => time <= this.#viewer.time + 1e-6);
  }

  /** Of that stop. */
  get id() {
    return this.stops[this.current].id;
  }

  /** @param {number} index @returns {Sheet} */
  sheet(index = this.current) {
    const { scene, constants } = this.#store;
    const { look, layer, lamp } = scene.looks[index];
    const table = this.#store.get(this.stops[index].path) ?? {};
    return { table, look, listings: { layer, lamp }, isFirst: index === 0, constants };
  }

  /**
   * A writer for the stop that is current now.
   * @template T @param {(sheet: Sheet, value: T) => Table} rewrite Gives the stop's new table.
   * @returns {import("./field.js").Writer<T>}
   */
  aim(rewrite) {
    const { id } = this;
    return (value, continues) => {
      const change = () => {
        const index = this.stops.findIndex((stop) => stop.id === id);
        if (index < 0) throw new Refusal("that look is no longer there");
        return { path: this.stops[index].path, value: rewrite(this.sheet(index), value) };
      };
      return this.#store.attempt(() => ({ kind: "set", changes: [change()] }), continues);
    };
  }
}

/** By which a layer or a lamp is known again. @param {Table} item */
export const keyOf = (item) => nameOf(item) || JSON.stringify(item);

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
  const { table, look, listings, constants } = sheet;
  const { firstLayerKeys, sourceKeys } = constants;
  const { own, isNew } = listings[part][index];
  const item = look[part][index];
  const names = Object.keys(values);
  const merge = (/** @type {Table} */ old) =>
    part === "layer" ? changed(old, values, constants) : { ...old, ...values };
  const isBottom = part === "layer" && index === 0;
  const isAbove = (/** @type {string} */ name) => firstLayerKeys.includes(name) && (name in table || own === null);
  const typed = (isBottom && names.every(isAbove) ? table : table[part]?.[own ?? -1]) ?? {};
  const cannotBeSaid = (/** @type {string} */ name) =>
    (values[name] === null && !(name in typed)) ||
    (name === "name" && !isNew) ||
    (isBottom &&
      typed !== table &&
      (sourceKeys.includes(name) ? "colouring" in table : name in table && isAbove(name)));
  if (names.some(cannotBeSaid) || (typed !== table && own === null && !nameOf(item))) {
    return spelledOut(sheet, part, (items) => items.with(index, merge(item)));
  }
  if (typed === table) return merge(table);
  const list = table[part] ?? [];
  return { ...table, [part]: own === null ? [...list, merge({ name: item.name })] : list.with(own, merge(typed)) };
}

/** @param {Sheet} sheet @param {Part} part @param {Table} item */
export function withNew(sheet, part, item) {
  const { table, look, listings } = sheet;
  const named = { name: freeName(look[part], part), ...item };
  // What a look has by default gives way to the first that it lists.
  const isImplied = look[part].length === 1 && listings[part][0].own === null && !nameOf(look[part][0]);
  if (isImplied && !table.from) return spelledOut(sheet, part, (items) => [...items, named]);
  return { ...table, [part]: [...(table[part] ?? []), named] };
}

/**
 * Moves a layer or a lamp to the next index `to`, or without one removes it.
 * @param {Sheet} sheet @param {Part} part @param {number} index @param {number} [to]
 */
export function rearranged(sheet, part, index, to) {
  const { table, listings } = sheet;
  /** @param {Table[]} items @param {number} at @param {number} [other] */
  const change = (items, at, other) =>
    other === undefined ? items.toSpliced(at, 1) : items.with(at, items[other]).with(other, items[at]);
  const [one, other] = [listings[part][index], listings[part][to ?? index]];
  const bound = part === "lamp" ? SHINY : index && to !== 0 ? [] : sheet.constants.firstLayerKeys;
  if (!one.isNew || !other.isNew || bound.some((name) => name in table)) {
    return spelledOut(sheet, part, (items) => change(items, index, to));
  }
  const list = change(table[part], one.own ?? 0, to === undefined ? undefined : (other.own ?? 0));
  return { ...table, [part]: list.length ? list : null };
}
