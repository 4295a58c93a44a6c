// The draft. It plays by the song's clock: a slow machine shows fewer and smaller frames, but the true pace.

import { address } from "./api.js";
import { button, clamp, toast, typed } from "./dom.js";

/** A draft's height in pixels follows the machine's speed, between these. */
const DRAFT_HEIGHT = { least: 90, first: 360, most: 720 };
const DRAFT_MILLISECONDS = 40;
/** With less than this left to see, playing starts from the beginning. */
const LEAST_SECONDS = 0.25;
/** A frame is asked for early by the seconds that the last one took, but no more than these. */
const MOST_LEAD = 0.25;

/** @param {import("./store.js").Store} store @param {import("./timeline.js").Timeline} timeline */
export function setUpPlayback(store, timeline) {
  const song = typed("song", HTMLAudioElement);
  song.onerror = () => toast("This browser cannot play the song, so the draft is silent. The video will have it.");

  /** Starts the song, and returns what tells the video's time from then on. @param {number} time */
  function startClock(time) {
    const { songStart } = store.scene;
    let [origin, heard] = [performance.now() / 1000 - time, time + (songStart ?? 0)];
    if (songStart !== null) {
      const source = address(`song?file=${encodeURIComponent(store.get(["audio", "file"]))}`);
      if (song.src !== source) song.src = source;
      song.currentTime = heard;
      // The draft goes on without it.
      if (!(heard >= song.duration)) song.play().catch(() => {});
    }
    return () => {
      const now = performance.now() / 1000;
      const isNews =
        !song.paused && !song.seeking && song.readyState >= song.HAVE_FUTURE_DATA && song.currentTime !== heard;
      if (isNews) origin = now - ((heard = song.currentTime) - (songStart ?? 0));
      return now - origin;
    };
  }

  function range() {
    const [start, end] = timeline.stretch ?? [0, Infinity];
    return [start, Math.min(end, store.scene.duration)];
  }

  async function play() {
    const [[start, end], { keyframes }] = [range(), store.scene];
    // The hold at the end is nothing to watch.
    const last = keyframes.length > 1 && !timeline.stretch ? keyframes[keyframes.length - 1].time : end;
    let now = startClock(timeline.time >= start && timeline.time < last - LEAST_SECONDS ? timeline.time : start);
    const playback = (timeline.playback = Symbol());
    for (let [height, lead] = [DRAFT_HEIGHT.first, 0]; timeline.playback === playback;) {
      const [[start, end], asked] = [range(), performance.now()];
      if (now() >= end && !timeline.stretch) return timeline.scrub(end);
      if (now() >= end) now = startClock(start);
      await timeline.showFrame(clamp(now() + lead, 0, end), height);
      const taken = performance.now() - asked;
      height = clamp(
        height * clamp((DRAFT_MILLISECONDS / taken) ** 0.25, 0.7, 1.05),
        DRAFT_HEIGHT.least,
        DRAFT_HEIGHT.most,
      );
      lead = Math.min(taken / 1000, MOST_LEAD);
      await new Promise(requestAnimationFrame);
    }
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
    if (!timeline.isPlaying) song.pause();
    button("play").disabled = button("loop").disabled = store.scene.duration === 0;
    button("play").ariaLabel = timeline.isPlaying ? "Pause" : "Play a draft";
    button("play")
      .querySelector("use")
      ?.setAttribute("href", timeline.isPlaying ? "#i-pause" : "#i-play");
    button("loop").ariaPressed = String(Boolean(timeline.stretch));
  }
  timeline.addEventListener("selection", show);
  // Another tab gets no frames, and so nothing there would end the song.
  document.addEventListener("visibilitychange", () => timeline.isPlaying && timeline.scrub(timeline.time));
  show();
}
