// The page's copy of the server's state. Requests go one at a time, so no answer overtakes another.

import { Refusal, exchange, focus } from "./api.js";
import { element, toast } from "./dom.js";
import { finishTyping } from "./field.js";
import { Identities } from "./identities.js";
import { linesOf } from "./views.js";

/** @import { StudioCommand, StudioState, Edit, PathStep } from "./types.js" */

const POLL_MILLISECONDS = 250;
/** No scene has this revision, so the answer is the whole scene. */
const NO_REVISION = 0;

/** Shows the reason for a refusal, and returns whether there was none. @param {string | undefined} reason */
export function told(reason) {
  if (reason) toast(reason, true);
  return !reason;
}

/** @param {unknown} root @param {PathStep[]} path @returns {any} */
const valueAt = (root, path) => path.reduce((/** @type {any} */ holder, step) => holder?.[step], root);

/**
 * `scene` is the dive that is open, and `film` the whole. It sends `dive` when another is open, then `scene` when
 * anything in the scene has changed, and `status` after every answer.
 */
export class Store extends EventTarget {
  dives = new Identities("dive");
  /** These two are of the open dive, in the order of its text. */
  keyframes = new Identities("keyframe");
  cues = new Identities("cue");
  /** The id of the open dive. @type {number | undefined} */
  dive;
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();

  /** @param {StudioState} first */
  constructor({ revision, file, render, composing, film, scene, constants }) {
    super();
    if (!film || !scene || !constants) throw new Error("the first state must be whole");
    this.revision = revision;
    this.file = file;
    this.render = render;
    this.composing = composing;
    this.film = film;
    this.scene = scene;
    this.constants = constants;
    this.dives.update(film.dives.map(({ key }) => key));
    this.#identify();
    this.#poll();
  }

  /** When the open dive starts in the film. */
  get diveStart() {
    return this.film.dives[this.scene.index].start;
  }

  /** The index of the dive that a time of the film falls in. @param {number} time */
  diveAt(time) {
    return Math.max(
      0,
      this.film.dives.findLastIndex(({ start }) => start <= time),
    );
  }

  /** Calls `listener` now, and at each such event. @param {"scene" | "status"} type @param {() => void} listener */
  follow(type, listener) {
    this.addEventListener(type, listener);
    listener();
  }

  /** Whether it was done. If not, the user has been told why. @param {StudioCommand} command */
  async send(command) {
    return told(await this.order(command));
  }

  /** Gives the reason if it is refused. @param {StudioCommand} command */
  order(command) {
    return this.#enqueue(() => this.#exchange(this.revision, command));
  }

  /** Whether it was done. If not, the user has been told why. @param {Edit | (() => Edit | Promise<Edit>)} edit */
  async edit(edit) {
    return told(await this.attempt(edit));
  }

  /**
   * Gives the reason if it is refused. A function is called when all earlier edits have been made.
   * @param {Edit | (() => Edit | Promise<Edit>)} edit @param {boolean} continues Undo it together with the last.
   */
  attempt(edit, continues = false) {
    return this.#enqueue(async () => {
      const made = typeof edit === "function" ? await edit() : edit;
      await this.#exchange(this.revision, { do: "edit", revision: this.revision, continues, edit: made });
    });
  }

  /**
   * A key of the open dive. Null removes it. A function gives the path when all earlier edits have been made.
   * @param {PathStep[] | (() => PathStep[])} path @param {unknown} value @param {boolean} [continues]
   */
  set(path, value, continues) {
    const edit = () => ({ changes: [{ path: typeof path === "function" ? path() : path, value }] });
    return this.attempt(() => ({ kind: "set", ...edit() }), continues);
  }

  /** The same from the top of the file. @param {PathStep[]} path @param {unknown} value @param {boolean} [continues] */
  setInFile(path, value, continues) {
    return this.attempt({ kind: "setInFile", changes: [{ path, value }] }, continues);
  }

  /** What the open dive's text has there. @param {PathStep[]} path */
  get(path) {
    return valueAt(this.scene.typed, path);
  }

  /** The same from the top of the file. @param {PathStep[]} path */
  getInFile(path) {
    return valueAt(this.film.typed ?? this.scene.typed, path);
  }

  /** What is being typed still goes to the dive that is left. @param {number} index */
  openDive(index) {
    const id = this.dives.idAt(index);
    finishTyping();
    return this.#enqueue(async () => {
      if (id !== this.dive) await this.#exchange(NO_REVISION, undefined, id);
    });
  }

  async #poll() {
    for (;;) {
      await new Promise((resume) => setTimeout(resume, POLL_MILLISECONDS));
      await this.#enqueue(() => this.#exchange(this.revision));
    }
  }

  /** @param {() => Promise<unknown>} work @returns {Promise<string | undefined>} Why it was not done. */
  #enqueue(work) {
    const done = this.#queue.then(async () => {
      try {
        await work();
      } catch (error) {
        if (error instanceof Refusal) return error.message;
        // That is how `fetch` fails.
        if (!(error instanceof TypeError)) throw error;
        element("offline").hidden = false;
        return "The studio has stopped.";
      }
      element("offline").hidden = true;
      return undefined;
    });
    this.#queue = done.catch(reportError);
    return done;
  }

  /**
   * The dive with the id `wanted` is open afterwards, wherever it has got to; or if it is gone, the one in its place.
   * @param {number} known @param {StudioCommand} [command] @returns {Promise<void>}
   */
  async #exchange(known, command, wanted = this.dive) {
    focus.dive = this.dives.indexOf(wanted) ?? focus.dive;
    const { revision, file, render, composing, film, scene } = await exchange(known, command);
    if (film && scene) {
      this.dives.update(film.dives.map(({ key }) => key));
      if ((this.dives.indexOf(wanted) ?? scene.index) !== scene.index) {
        return this.#exchange(NO_REVISION, undefined, wanted);
      }
      Object.assign(this, { revision, film, scene });
    }
    Object.assign(this, { file, render, composing });
    if (scene && this.#identify()) this.dispatchEvent(new Event("dive"));
    if (scene) this.dispatchEvent(new Event("scene"));
    this.dispatchEvent(new Event("status"));
  }

  /** Returns whether the open dive is another. */
  #identify() {
    const [{ index, keyframes, typed }, old] = [this.scene, this.dive];
    [this.dive, focus.dive] = [this.dives.idAt(index), index];
    if (this.dive !== old) [this.keyframes, this.cues].forEach((list) => list.clear());
    this.keyframes.update(keyframes.map(({ place }) => linesOf(place)));
    this.cues.update((typed.cue ?? []).map((/** @type {unknown} */ cue) => JSON.stringify(cue)));
    return this.dive !== old;
  }
}
