// The rows for the keys of a table, made from the schema. A key that the page has never heard of gets one too.

import { row } from "./controls.js";
import { element, isShown, make } from "./dom.js";
import { keysOf } from "./schema.js";
import { told } from "./store.js";

/** @import { Key, Table } from "./schema.js" */
/** @import { PathStep } from "./types.js" */
/**
 * @typedef {object} Subject
 * @property {() => Table | undefined} values
 * @property {(name: string) => import("./field.js").Writer<unknown>} aim
 * @property {(name: string) => string | undefined} [idle] Why a key has no effect.
 * @property {() => unknown} [identity] Changes when the rows come to stand for another thing.
 */

/** @param {string} names Parted by spaces. */
const listed = (names) => names.split(" ").filter(Boolean);

/** In this order. @param {Key[]} keys @param {string} names */
export const only = (keys, names) => listed(names).flatMap((name) => keys.filter((key) => key.name === name));
/** @param {Key[]} keys @param {string} names */
export const except = (keys, names) => keys.filter((key) => !listed(names).includes(key.name));
/** Those named, and then the others. @param {Key[]} keys @param {string} names */
export const beginning = (keys, names) => [...only(keys, names), ...except(keys, names)];

/**
 * Fills the element `id`, and returns what brings it up to date. The keys `more` are folded away.
 * @param {string} id @param {Subject} subject @param {Key[]} keys @param {Key[]} more
 */
export function form(id, { values, aim, idle, identity }, keys, more = []) {
  /** A refusal that comes after the rows have moved on is not shown among them. @type {Subject["aim"]} */
  function aimHere(name) {
    const [write, meant] = [aim(name), identity?.()];
    return async (value, continues) => {
      const reason = await write(value, continues);
      return identity?.() === meant ? reason : void told(reason);
    };
  }
  const rows = [...keys, ...more].map((key) => ({ name: key.name, ...row(key, () => aimHere(key.name)) }));
  let shown = identity?.();
  const [parent, elements] = [element(id), rows.map((made) => made.element)];
  parent.append(...elements.slice(0, keys.length));
  if (more.length) parent.append(make("details", {}, make("summary", {}, "More"), ...elements.slice(keys.length)));
  return () => {
    if (identity?.() !== shown) rows.forEach(({ discard }) => discard());
    shown = identity?.();
    const table = isShown(parent) && (values() ?? {});
    if (table) rows.forEach(({ name, show }) => show(table[name], idle?.(name)));
  };
}

/**
 * The table of the open dive at a path.
 * @param {import("./store.js").Store} store @param {() => PathStep[]} path @param {Subject["idle"]} [idle]
 * @returns {Subject}
 */
export const tableAt = (store, path, idle) => ({
  values: () => store.get(path()),
  aim(name) {
    const whole = [...path(), name];
    return (value, continues) => store.set(whole, value, continues);
  },
  idle: (name) =>
    store.constants.overridden.includes([...path(), name].join(".")) ? "The command line has set this." : idle?.(name),
  identity: () => store.dive,
});

/** The same from the top of the file. @type {typeof tableAt} */
export const tableInFile = (store, path, idle) => ({
  ...tableAt(store, path, idle),
  values: () => store.getInFile(path()),
  aim(name) {
    const whole = [...path(), name];
    return (value, continues) => store.setInFile(whole, value, continues);
  },
});

/** @param {import("./store.js").Store} store @param {string} table Its name in the schema. */
export const keysIn = (store, table) => keysOf(store.constants.schema, table);
