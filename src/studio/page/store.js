// The page's copy of the server's state. Requests go one at a time, so no answer overtakes another.

import { Refusal, exchange } from "./api.js";
import { element, toast } from "./dom.js";

/** @import { StudioCommand, Edit, PathStep } from "./types.js" */

const POLL_MILLISECONDS = 250;

/** Shows the reason for a refusal, and returns whether there was none. @param {string | undefined} reason */
export function told(reason) {
  if (reason) toast(reason, true);
  return !reason;
}

/** Sends `scene` when the scene has changed, and then `status` after every answer. */
export class Store extends EventTarget {
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();

  /** @param {import("./types.js").StudioState} first */
  constructor({ revision, file, render, scene, constants }) {
    super();
    if (!scene || !constants) throw new Error("the first state must be whole");
    this.revision = revision;
    this.file = file;
    this.render = render;
    this.scene = scene;
    this.constants = constants;
    this.#poll();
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
    return this.#enqueue(() => command);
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
      return { do: "edit", revision: this.revision, continues, edit: made };
    });
  }

  /** Null removes the key. @param {PathStep[]} path @param {unknown} value @param {boolean} [continues] */
  set(path, value, continues) {
    return this.attempt({ kind: "set", changes: [{ path, value }] }, continues);
  }

  /** What the scene's text has there. @param {PathStep[]} path @returns {any} */
  get(path) {
    return path.reduce((holder, step) => holder?.[step], this.scene.typed);
  }

  async #poll() {
    for (;;) {
      await new Promise((resume) => setTimeout(resume, POLL_MILLISECONDS));
      await this.#enqueue(() => undefined);
    }
  }

  /**
   * @param {() => StudioCommand | Promise<StudioCommand> | undefined} commandNow
   * @returns {Promise<string | undefined>} Why it was not done.
   */
  #enqueue(commandNow) {
    const done = this.#queue.then(async () => {
      let state;
      try {
        state = await exchange(this.revision, await commandNow());
      } catch (error) {
        if (error instanceof Refusal) return error.message;
        element("offline").hidden = false;
        return "The studio has stopped.";
      }
      element("offline").hidden = true;
      this.#take(state);
      return undefined;
    });
    this.#queue = done;
    return done;
  }

  /** @param {import("./types.js").StudioState} state */
  #take({ revision, file, render, scene }) {
    Object.assign(this, { revision, file, render, scene: scene ?? this.scene });
    if (scene) this.dispatchEvent(new Event("scene"));
    this.dispatchEvent(new Event("status"));
  }
}
