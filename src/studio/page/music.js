// What the server has heard in the open dive's music.

import { ask, newestOnly } from "./api.js";

/** @import { MusicAnswer } from "./types.js" */

/** The timeline shows so many times the dive's length at most, and these seconds besides. */
const BEYOND = { factor: 1.2, seconds: 10 };
/** @type {MusicAnswer} */
const SILENCE = { count: null, beats: [], firstBeat: 0, sections: [], kicks: [], snares: [] };

/** Sends `change` when `heard` is up to date again. */
export class Music extends EventTarget {
  heard = SILENCE;
  /** Resolves when it is. @type {Promise<unknown>} */
  known = Promise.resolve();

  /** @param {import("./store.js").Store} store */
  constructor(store) {
    super();
    const restart = newestOnly();
    let asked = "";
    store.addEventListener("dive", () => ([this.heard, asked] = [SILENCE, ""]));
    store.follow("scene", () => {
      const { musicPath, songStart, duration } = store.scene;
      const end = Math.ceil(BEYOND.factor * duration) + BEYOND.seconds;
      const wanted = JSON.stringify([store.getInFile(musicPath), songStart, end]);
      if (wanted === asked) return;
      asked = wanted;
      const signal = restart();
      // A song that cannot be heard is reported with the scene's warnings.
      const answer = ask({ for: "music", end }, signal).catch(() => SILENCE);
      this.known = answer.then((heard) => {
        if (signal.aborted) return;
        this.heard = heard;
        this.dispatchEvent(new Event("change"));
      });
    });
  }
}
