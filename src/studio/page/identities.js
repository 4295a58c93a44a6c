// Knowing the entries of a list again after it has changed, here or in an editor. The scene's text gives them no names.

import { Refusal } from "./api.js";

let lastId = 0;

export class Identities {
  /** @type {{ id: number, key: string }[]} */
  #entries = [];
  /** For the next entry that is added at the end. @type {number | undefined} */
  #promised;
  #noun;

  /** @param {string} noun What an entry is called. */
  constructor(noun) {
    this.#noun = noun;
  }

  /** @param {number} index @returns {number | undefined} */
  idAt(index) {
    return this.#entries[index]?.id;
  }

  /** Nothing for one that is gone. @param {number | undefined} id */
  indexOf(id) {
    const index = this.#entries.findIndex((entry) => entry.id === id);
    return index < 0 ? undefined : index;
  }

  /** For an edit, which is refused if the entry is gone. @param {number | undefined} id */
  require(id) {
    const index = this.indexOf(id);
    if (index === undefined) throw new Refusal(`that ${this.#noun} is no longer there`);
    return index;
  }

  /** The id of the entry that is about to be added at the end. */
  promise() {
    return (this.#promised = ++lastId);
  }

  clear() {
    this.#entries = [];
  }

  /**
   * An entry stays itself if it has the same key; or if it has another, stands where it stood, and none came or went.
   * @param {string[]} keys
   */
  update(keys) {
    const old = this.#entries;
    /** For each new entry, the index of the old one. @type {(number | undefined)[]} */
    const origins = keys.map(() => undefined);
    let [first, last] = [0, 0];
    const shared = Math.min(old.length, keys.length);
    for (; first < shared && old[first].key === keys[first]; first++) origins[first] = first;
    for (; first + last < shared && old[old.length - 1 - last].key === keys[keys.length - 1 - last]; last++) {
      origins[keys.length - 1 - last] = old.length - 1 - last;
    }
    /** @type {Map<string, number[]>} */
    const unclaimed = new Map();
    for (let at = old.length - last - 1; at >= first; at--) {
      unclaimed.set(old[at].key, [...(unclaimed.get(old[at].key) ?? []), at]);
    }
    for (let at = first; at < keys.length - last; at++) origins[at] = unclaimed.get(keys[at])?.pop();
    const left = new Set(old.length === keys.length ? [...unclaimed.values()].flat() : []);
    this.#entries = keys.map((key, at) => {
      const origin = origins[at] ?? (left.has(at) ? at : undefined);
      if (origin !== undefined) return { id: old[origin].id, key };
      const promised = at === keys.length - 1 ? this.#promised : undefined;
      if (promised) this.#promised = undefined;
      return { id: promised ?? ++lastId, key };
    });
  }
}
