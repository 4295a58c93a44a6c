// The playhead, and what is selected on the timeline. Its times are those of the open dive.

import { clamp, toast } from "./dom.js";
import { pick } from "./picked.js";
import { told } from "./store.js";
import { fractalChanges, linesOf } from "./views.js";

/** @import { Edit, PlaceText } from "./types.js" */

const OTHER_FRACTAL =
  "This view is of another fractal. Going there gives it to all the keyframes, in place of their formula and any " +
  "Julia constants. Go there?";

/** Sends `selection` when any of its fields may have changed. */
export class Timeline extends EventTarget {
  /** The index of the keyframe that the playhead has last passed. */
  selected = 0;
  /** The id of the cue that was selected last. It may be on its way, or gone. @type {number | undefined} */
  cueId;
  /** Whether that is on its way. */
  isAddingCue = false;
  /** The seconds that playing repeats. @type {[number, number] | undefined} */
  stretch;
  /** The one that is playing. @type {import("./player.js").Player | undefined} */
  player;
  /** Whether the picture is the selected keyframe's, and so follows its changes. */
  #isAtKeyframe = true;
  /** Those that `selected` counts in, each with its id. */
  #keyframes;
  /** The keyframe to select once the edit that is under way has been made. @type {number | undefined} */
  #next;
  #store;
  #viewer;

  /** @param {import("./store.js").Store} store @param {import("./viewer.js").Viewer} viewer */
  constructor(store, viewer) {
    super();
    this.#store = store;
    this.#viewer = viewer;
    this.#keyframes = this.#keyframesNow();
    this.selected = this.#keyframes.length - 1;
    viewer.time = this.keyframe.time;
    viewer.addEventListener("gesture", () => this.#leave());
    viewer.addEventListener("arrival", () => this.#announce());
    viewer.addEventListener("stranded", () => this.#isAtKeyframe || this.goToKeyframe(this.selected));
    store.addEventListener("dive", () => this.#takeDive());
    store.follow("scene", () => this.#takeScene());
  }

  get keyframe() {
    return this.#keyframes[this.selected];
  }

  /** The index in the text of the cue that is selected. */
  get cue() {
    return this.#store.cues.indexOf(this.cueId);
  }

  get time() {
    return this.#viewer.time;
  }

  get isPlaying() {
    return Boolean(this.player);
  }

  /** @param {number} index */
  goToKeyframe(index) {
    if (!this.#keyframes[index]) return;
    this.#leave();
    [this.selected, this.#isAtKeyframe, this.#viewer.time] = [index, true, this.#keyframes[index].time];
    this.#viewer.goTo(this.keyframe.place);
    pick();
    this.#announce();
  }

  /** Shows a view off the path. For one of another fractal, the dive takes that on. @param {PlaceText} place */
  async visit(place) {
    this.#leave();
    const changes = fractalChanges(this.#store.scene, place);
    if (changes.length) {
      if (this.#store.scene.duration > 0 && !confirm(OTHER_FRACTAL)) return;
      if (!(await this.#store.edit({ kind: "set", changes }))) return;
      toast("This view is of another fractal, which the scene now has too. Undo brings the old one back.");
    }
    this.#viewer.goTo(place.formula ? place : { julia: this.#viewer.place.julia, ...place });
  }

  /** @param {number} wanted */
  scrub(wanted) {
    this.#leave();
    this.#showFrame(wanted);
  }

  /** For a frame that the player shows. @param {number} time */
  followDraft(time) {
    [this.selected, this.#isAtKeyframe, this.#viewer.time] = [this.#lastBefore(time), false, time];
    this.#announce();
  }

  /** It takes the place of any other. @param {import("./player.js").Player} player */
  play(player) {
    this.#leave();
    this.player = player;
    this.#announce();
  }

  /** @param {[number, number] | undefined} stretch */
  setStretch(stretch) {
    this.stretch = stretch;
    this.#announce();
  }

  /** Shows the frame at which it has taken effect, or for one that never does, the last. @param {number} index */
  goToCue(index) {
    this.#leave();
    this.cueId = this.#store.cues.idAt(index);
    pick();
    this.#showFrame(this.#store.scene.cues.find((cue) => cue.index === index)?.reached ?? Infinity);
  }

  /** At the playhead. It is selected at once, so that typing can begin. @param {object} keys */
  async addCue(keys) {
    const [store, time] = [this.#store, Math.floor(100 * this.time) / 100];
    this.scrub(this.time);
    const id = (this.cueId = store.cues.promise());
    this.isAddingCue = true;
    pick();
    this.#announce();
    const isDone = told(await store.set(() => ["cue", store.get(["cue"])?.length ?? 0], { time, ...keys }));
    this.isAddingCue = false;
    if (isDone && this.cueId === id && this.cue !== undefined) return this.goToCue(this.cue);
    if (this.cueId === id) this.cueId = undefined;
    this.#announce();
  }

  /**
   * Makes an edit, and selects the keyframe at the index that goes with it. The picture goes there too, unless the
   * user has moved on since.
   * @param {() => [Edit, number] | Promise<[Edit, number]>} plan Called when all earlier edits have been made.
   */
  async rearrange(plan) {
    this.#leave();
    const departures = this.#viewer.departures;
    const isDone = await this.#store.edit(async () => {
      const [edit, next] = await plan();
      this.#next = next;
      return edit;
    });
    this.#next = undefined;
    if (isDone && departures === this.#viewer.departures) this.goToKeyframe(this.selected);
  }

  #leave() {
    this.player?.stop();
    [this.player, this.cueId, this.#isAtKeyframe] = [undefined, undefined, false];
  }

  /** @param {number} wanted */
  #showFrame(wanted) {
    const time = clamp(wanted, 0, this.#store.scene.duration);
    this.selected = this.#lastBefore(time);
    this.#viewer.showVideo(time);
    this.#announce();
  }

  /** @param {number} time */
  #lastBefore(time) {
    return this.#keyframes.findLastIndex((keyframe) => keyframe.time <= time);
  }

  #keyframesNow() {
    const { scene, keyframes } = this.#store;
    return scene.keyframes.map((keyframe, index) => ({ ...keyframe, id: keyframes.idAt(index) }));
  }

  /** A draft plays on into it. */
  #takeDive() {
    const { film, scene } = this.#store;
    [this.#keyframes, this.stretch, this.cueId, this.#next] = [this.#keyframesNow(), undefined, undefined, undefined];
    [this.selected, this.#viewer.time] = [0, 0];
    if (!this.player) this.scrub(film.dives[scene.index].typicalTime);
  }

  #takeScene() {
    const [{ scene, film, keyframes }, viewer, { id, time }] = [this.#store, this.#viewer, this.keyframe];
    const since = this.#next === undefined ? viewer.time - time : 0;
    this.#keyframes = this.#keyframesNow();
    if (viewer.showsVideo && this.#next === undefined) {
      this.selected = this.#lastBefore((viewer.time = Math.min(viewer.time, scene.duration)));
    } else {
      // One that is gone is stood for by a neighbour.
      this.selected = this.#next ?? keyframes.indexOf(id) ?? Math.min(this.selected, scene.keyframes.length - 1);
      const end = scene.keyframes[this.selected + 1]?.time ?? scene.duration;
      if (!viewer.showsVideo) viewer.time = this.keyframe.time + (this.keyframe.time + since < end ? since : 0);
      // Going there would cut short the picture that is on its way, so that a slider showed none.
      if (this.#isAtKeyframe && linesOf(this.keyframe.place) !== linesOf(viewer.place))
        viewer.goTo(this.keyframe.place);
    }
    this.#next = undefined;
    if (this.stretch && this.stretch[0] >= scene.duration) this.stretch = undefined;
    viewer.isCropped = scene.isLandscape;
    viewer.refresh(film.width / film.height);
    this.#announce();
  }

  #announce() {
    this.dispatchEvent(new Event("selection"));
  }
}
