// The buttons that play and loop the draft.

import { button } from "./dom.js";
import { Player } from "./player.js";

/** With less than this left to see, playing starts from the beginning. */
const LEAST_SECONDS = 0.25;

/** The most pixels that a draft's shorter side can show. @param {import("./viewer.js").Viewer} viewer */
export const mostSideOf = ({ frame }) => Math.ceil(1.4 * Math.min(frame.width, frame.height) * devicePixelRatio);

/**
 * @param {import("./store.js").Store} store @param {import("./viewer.js").Viewer} viewer
 * @param {import("./timeline.js").Timeline} timeline
 */
export function setUpPlayback(store, viewer, timeline) {
  /** What the player was given last. */
  let played = "";
  /** The index of the dive that is being opened for it. @type {number | undefined} */
  let opening;

  /** @returns {import("./player.js").Programme} */
  function programme() {
    const [{ film, diveStart, scene }, { stretch }] = [store, timeline];
    const [loopStart, end] = stretch?.map((time) => diveStart + Math.min(time, scene.duration)) ?? [];
    played = `${store.revision} ${stretch}`;
    return { loopStart, end: end ?? film.duration, soundtrack: film.soundtrack, mostSide: mostSideOf(viewer) };
  }

  /** @param {ImageData} pixels @param {number} time */
  function showFrame(pixels, time) {
    viewer.showDraft(pixels);
    const dive = store.diveAt(time);
    if (dive === store.scene.index) return timeline.followDraft(time - store.diveStart);
    if (opening === undefined) store.openDive((opening = dive)).then(() => (opening = undefined));
  }

  function play() {
    const [{ keyframes, duration }, { stretch, time }] = [store.scene, timeline];
    // The hold at the end is nothing to watch.
    const [start, last] = stretch ?? [0, keyframes.length > 1 ? keyframes[keyframes.length - 1].time : duration];
    const from = store.diveStart + (time >= start && time < last - LEAST_SECONDS ? time : start);
    const end = (/** @type {number} */ time) => timeline.scrub(time - store.diveStart);
    timeline.play(new Player(programme(), from, { show: showFrame, end }));
  }
  button("play").onclick = () => (timeline.isPlaying ? timeline.scrub(timeline.time) : play());

  /** The leg at the playhead, or at the last keyframe the one that leads there. @returns {[number, number]} */
  function leg() {
    const { keyframes, duration } = store.scene;
    const index = Math.max(0, Math.min(timeline.selected, keyframes.length - 2));
    return [keyframes[index].time, keyframes[index + 1]?.time ?? duration];
  }
  button("loop").onclick = () => timeline.setStretch(timeline.stretch ? undefined : leg());

  function show() {
    const { player, stretch, isPlaying } = timeline;
    const isOfScene = player && player.programme.treatment === undefined;
    if (isOfScene && played !== `${store.revision} ${stretch}`) player.renew(programme());
    button("loop").disabled = store.scene.duration === 0;
    button("play").disabled = store.scene.duration === 0 && !isPlaying;
    button("play").ariaLabel = isPlaying ? "Pause" : "Play a draft";
    button("play")
      .querySelector("use")
      ?.setAttribute("href", isPlaying ? "#i-pause" : "#i-play");
    button("loop").ariaPressed = String(Boolean(stretch));
  }
  timeline.addEventListener("selection", show);
  // Another tab gets no frames, and so nothing there would end the song.
  document.addEventListener("visibilitychange", () => timeline.isPlaying && timeline.scrub(timeline.time));
  show();
}
