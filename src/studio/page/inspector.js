// The controls above the timeline, which change keyframes.

import { button, clock, element, typed, write } from "./dom.js";
import { linesOf } from "./explore.js";
import { textField } from "./field.js";
import { told } from "./store.js";

/**
 * @param {import("./store.js").Store} store @param {import("./viewer.js").Viewer} viewer
 * @param {import("./timeline.js").Timeline} timeline
 */
export function setUpInspector(store, viewer, timeline) {
  button("add").onclick = () => {
    // A playhead at a keyframe gives way to one that an earlier press is still adding.
    const [place, time] = [viewer.placeNow(), timeline.time > timeline.keyframe.time ? timeline.time : undefined];
    timeline.rearrange(async () => {
      const after = timeline.selected;
      return [{ kind: "add", after, place: await place, time }, after + 1];
    });
  };
  button("move-here").onclick = () => {
    const place = viewer.placeNow();
    timeline.rearrange(async () => [{ kind: "move", index: timeline.selected, place: await place }, timeline.selected]);
  };
  for (const [id, step] of /** @type {const} */ ([
    ["earlier", -1],
    ["later", 1],
  ])) {
    const index = () => timeline.selected + Math.min(0, step);
    button(id).onclick = () => timeline.rearrange(() => [{ kind: "swap", index: index() }, timeline.selected + step]);
  }
  button("delete").onclick = () =>
    timeline.rearrange(() => [{ kind: "delete", index: timeline.selected }, Math.max(0, timeline.selected - 1)]);

  const [arrives, holds] = /** @type {const} */ ([
    ["arrives", "retime"],
    ["holds", "hold"],
  ]).map(([id, kind]) => {
    const aim = () => {
      // A draft would move on to another keyframe.
      if (timeline.isPlaying) timeline.scrub(timeline.time);
      const index = timeline.pin();
      return (/** @type {string} */ time) => store.attempt(() => ({ kind, index: index(), time }));
    };
    return textField(typed(id, HTMLInputElement), aim, (reason) => told(reason) && false);
  });

  function show() {
    const [{ keyframes, duration }, { time, hold, place }, { selected }] = [store.scene, timeline.keyframe, timeline];
    const inBars = (/** @type {string} */ key) => /.*(bar|beat).*/i.exec(store.get(["keyframe", selected, key]))?.[0];
    write("clock", clock(timeline.time));
    write("duration", ` / ${clock(duration)}`);
    write("keyframe-name", `Keyframe ${selected + 1}`);
    arrives(inBars("time") ?? clock(time));
    holds(inBars("hold") ?? `${Number(hold.toFixed(3))} s`);
    typed("arrives", HTMLInputElement).disabled = button("earlier").disabled = selected === 0;
    button("later").disabled = selected + 1 === keyframes.length;
    button("delete").disabled = keyframes.length === 1;
    button("move-here").disabled = linesOf(place) === linesOf(viewer.place);
    button("add-cue").disabled = duration === 0;
    element("hint").hidden = keyframes.length > 1 || duration > 0;
  }
  timeline.addEventListener("selection", show);
  viewer.addEventListener("gesture", () => (button("move-here").disabled = false));
  show();
}
