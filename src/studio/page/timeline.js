// The playhead, and what is selected on the timeline.

import { clamp } from "./dom.js";
import { linesOf } from "./explore.js";
import { told } from "./store.js";

/** @import { Edit, KeyframeOutline, PlaceText } from "./types.js" */

/** Sends `selection` when any of its fields may have changed. */
export class Timeline extends EventTarget {
  /** The keyframe that the playhead has last passed. */
  selected = 0;
  /** The index in the text of the cue that is selected. @type {number | undefined} */
  cue;
  /** The seconds that playing repeats. @type {[number, number] | undefined} */
  stretch;
  /** Stands for the playback that is running. @type {symbol | undefined} */
  playback;
  /** Whether the picture is the selected keyframe's, and so follows its changes. */
  #isAtKeyframe = true;
  /** Those that `selected` counts in. */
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
    this.#keyframes = store.scene.keyframes;
    this.selected = this.#keyframes.length - 1;
    viewer.time = this.keyframe.time;
    viewer.addEventListener("gesture", () => this.#leave());
    viewer.addEventListener("arrival", () => this.#announce());
    viewer.addEventListener("stranded", () => this.#isAtKeyframe || this.goToKeyframe(this.selected));
    store.follow("scene", () => this.#takeScene());
  }

  get keyframe() {
    return this.#keyframes[this.selected];
  }

  get time() {
    return this.#viewer.time;
  }

  get isPlaying() {
    return Boolean(this.playback);
  }

  /** @param {number} index */
  goToKeyframe(index) {
    if (!this.#keyframes[index]) return;
    this.#leave();
    [this.selected, this.#isAtKeyframe, this.#viewer.time] = [index, true, this.#keyframes[index].time];
    this.#viewer.goTo(this.keyframe.place);
    this.#announce();
  }

  /** Shows a place off the path. @param {PlaceText} place */
  visit(place) {
    this.#leave();
    this.#viewer.goTo(place);
  }

  /** @param {number} wanted */
  scrub(wanted) {
    this.#leave();
    this.showFrame(clamp(wanted, 0, this.#store.scene.duration));
  }

  /** Resolves once it is shown. @param {number} time @param {number} [draftHeight] */
  showFrame(time, draftHeight) {
    [this.selected, this.#isAtKeyframe] = [this.#lastBefore(time), false];
    const shown = this.#viewer.showVideo(time, draftHeight);
    this.#announce();
    return shown;
  }

  /** @param {[number, number] | undefined} stretch */
  setStretch(stretch) {
    this.stretch = stretch;
    this.#announce();
  }

  /** Shows the frame at which it has taken effect. @param {number} index */
  goToCue(index) {
    const cue = this.#store.scene.cues.find((cue) => cue.index === index);
    if (!cue) return;
    this.scrub(cue.reached);
    this.cue = index;
    this.#announce();
  }

  /** At the playhead. @param {object} keys */
  async addCue(keys) {
    const [index, time] = [this.#store.get(["cue"])?.length ?? 0, Math.floor(100 * this.time) / 100];
    if (told(await this.#store.set(["cue", index], { time, ...keys }))) this.goToCue(index);
  }

  /** Gives the index that the selected keyframe has later on, when others may have come or gone. */
  pin() {
    const [keyframes, index] = [this.#keyframes, this.selected];
    return () => indexAfter(keyframes, index, this.#keyframes);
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
    [this.playback, this.cue, this.#isAtKeyframe] = [undefined, undefined, false];
  }

  /** @param {number} time */
  #lastBefore(time) {
    return this.#keyframes.findLastIndex((keyframe) => keyframe.time <= time);
  }

  #takeScene() {
    const [{ scene }, viewer, old] = [this.#store, this.#viewer, this.#keyframes];
    const since = this.#next === undefined ? viewer.time - this.keyframe.time : 0;
    this.#keyframes = scene.keyframes;
    if (viewer.showsVideo && this.#next === undefined) {
      this.selected = this.#lastBefore((viewer.time = Math.min(viewer.time, scene.duration)));
    } else {
      this.selected = this.#next ?? indexAfter(old, this.selected, scene.keyframes);
      const end = scene.keyframes[this.selected + 1]?.time ?? scene.duration;
      if (!viewer.showsVideo) viewer.time = this.keyframe.time + (this.keyframe.time + since < end ? since : 0);
      // Going there would cut short the picture that is on its way, so that a slider showed none.
      if (this.#isAtKeyframe && linesOf(this.keyframe.place) !== linesOf(viewer.place))
        viewer.goTo(this.keyframe.place);
    }
    this.#next = undefined;
    if (!this.#store.get(["cue", this.cue ?? -1])) this.cue = undefined;
    if (this.stretch && this.stretch[0] >= scene.duration) this.stretch = undefined;
    viewer.isCropped = scene.isLandscape;
    viewer.refresh(scene.width / scene.height);
    this.#announce();
  }

  #announce() {
    this.dispatchEvent(new Event("selection"));
  }
}

/**
 * Where a keyframe has gone when others have come or gone. One that is gone itself is stood for by a neighbour.
 * @param {KeyframeOutline[]} old @param {number} index @param {KeyframeOutline[]} now
 */
function indexAfter(old, index, now) {
  if (old.length === now.length) return index;
  const [before, after] = [old, now].map((keyframes) => keyframes.map(({ place }) => linesOf(place)));
  const moved = index + now.length - old.length;
  const hasSameStart = before.slice(0, index + 1).every((lines, at) => lines === after[at]);
  const found = hasSameStart ? index : after[moved] === before[index] ? moved : after.indexOf(before[index]);
  return found < 0 ? Math.min(index, now.length - 1) : found;
}
