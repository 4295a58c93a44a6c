// The Music panel, where the beat is put right by ear.

import { Refusal, ask } from "./api.js";
import { metronome } from "./click.js";
import { button, element, write } from "./dom.js";
import { except, form, keysIn, only, tableInFile } from "./form.js";
import { told } from "./store.js";

/** @import { BeatCount, MeterKeys } from "./types.js" */

const NUDGE_SECONDS = 0.01;
/** "Bar 1 is here" means the nearest beat if that is within this share of one. */
const NEAR_BEAT = 0.3;
const LEAST_TAPS = 4;
/** After so long without a tap, the taps are taken. */
const TAPS_END_MILLISECONDS = 1600;
const METER_KEYS = "bpm beats_per_bar first_beat";
const LABELS = /** @type {Record<string, string>} */ ({ bpm: "Tempo", beats_per_bar: "Metre", first_beat: "Bar 1 at" });

/** @param {number} number */
const rounded = (number) => Number(number.toFixed(3));

/**
 * @param {import("./store.js").Store} store @param {import("./timeline.js").Timeline} timeline
 * @param {import("./panels.js").Panels} panels @param {import("./music.js").Music} music
 */
export function setUpBeat(store, timeline, panels, music) {
  const table = () => store.getInFile(store.scene.musicPath);

  /**
   * What is not changed stays as it is heard now, since finding it again might change it too.
   * @param {(count: BeatCount | null) => Partial<MeterKeys> | Promise<Partial<MeterKeys>>} change
   */
  function recount(change) {
    return store.attempt(async () => {
      await music.known;
      const { count } = music.heard;
      const kept = count && {
        bpm: count.isSteady ? Number(count.bpm.toFixed(6)) : null,
        first_beat: rounded(Math.max(0, count.barOne)),
        beats_per_bar: count.perBar,
      };
      const meter = { bpm: null, first_beat: null, beats_per_bar: null, ...kept, ...(await change(count)) };
      return { kind: "count", meter };
    });
  }

  /** @param {string} id @param {(count: BeatCount) => Partial<MeterKeys>} change */
  function offer(id, change) {
    button(id).onclick = () => recount((count) => (count ? change(count) : {})).then(told);
    return id;
  }

  /** @param {number} seconds @returns {(count: BeatCount) => Partial<MeterKeys>} */
  const nudge =
    (seconds) =>
    ({ barOne, bpm, perBar }) => {
      const moved = barOne + seconds;
      return { first_beat: rounded(moved < 0 ? moved + (60 * perBar) / bpm : moved) };
    };
  const needBeat = [
    offer("halve", ({ bpm }) => ({ bpm: bpm / 2 })),
    offer("double", ({ bpm }) => ({ bpm: bpm * 2 })),
    offer("nudge-earlier", nudge(-NUDGE_SECONDS)),
    offer("nudge-later", nudge(NUDGE_SECONDS)),
    "bar-one",
    "click",
  ];
  const now = () => (timeline.player ? timeline.player.time - store.diveStart : timeline.time);
  button("bar-one").onclick = () => {
    const time = now();
    const here = (/** @type {BeatCount} */ { bpm, barOne }) => {
      const [beat, { songStart }] = [60 / bpm, store.scene];
      // Before bar 1, no beats are listed.
      const counted = barOne - songStart + beat * Math.round((time + songStart - barOne) / beat);
      const near = [...music.heard.beats, counted].find((own) => Math.abs(own - time) < NEAR_BEAT * beat);
      return { first_beat: rounded(Math.max(0, (near ?? time) + songStart)) };
    };
    recount((count) => (count ? here(count) : {})).then(told);
  };
  button("hear-again").onclick = () => recount(() => ({ bpm: null, first_beat: null, beats_per_bar: null })).then(told);

  const setClick = metronome(store, timeline, music);
  button("click").onclick = () => {
    const isOn = button("click").ariaPressed !== "true";
    button("click").ariaPressed = String(isOn);
    setClick(isOn);
    if (isOn && !timeline.isPlaying) button("play").click();
  };

  /** @type {number[]} */
  let taps = [];
  let timer = 0;
  function takeTaps() {
    const times = taps.splice(0);
    write("taps", times.length < LEAST_TAPS ? `Tap ${LEAST_TAPS} beats or more in a row.` : "");
    if (times.length >= LEAST_TAPS) recount(() => ask({ for: "taps", times })).then(told);
  }
  function tap() {
    clearTimeout(timer);
    if (!timeline.isPlaying) button("play").click();
    if (!timeline.player?.isRunning) return write("taps", "Tap along, once on each beat.");
    // A loop has begun again.
    taps = [...taps.filter((time, _, all) => now() > (all.at(-1) ?? time)), now()];
    write("taps", `${taps.length} ${taps.length === 1 ? "tap" : "taps"}`);
    timer = setTimeout(takeTaps, TAPS_END_MILLISECONDS);
  }
  // The press is the tap. A click would come only when the button is let go, unless a key has made it.
  button("tap").onpointerdown = tap;
  button("tap").onclick = (event) => void (event.detail === 0 && tap());

  const keys = keysIn(store, "Audio").map((key) => ({ ...key, label: LABELS[key.name] }));
  /** @type {import("./form.js").Subject} */
  const meter = {
    values() {
      const { count } = music.heard;
      const heard = count && {
        bpm: rounded(count.bpm),
        beats_per_bar: count.perBar,
        first_beat: rounded(count.barOne),
      };
      return { ...heard };
    },
    aim: (name) => (value) =>
      recount(() => {
        const [, minutes, seconds] = (name === "first_beat" && /^(\d+):(\d+\.?\d*)$/.exec(String(value))) || [];
        if (minutes) return { first_beat: 60 * Number(minutes) + Number(seconds) };
        if (typeof (value ?? 0) !== "number") throw new Refusal("this takes a number");
        if (name === "beats_per_bar" && !Number.isInteger(value ?? 0)) throw new Refusal("this takes a whole number");
        return { [name]: value };
      }),
    idle: (name) => (name === "bpm" || music.heard.count ? undefined : "This needs a tempo."),
    identity: () => store.dive,
  };
  const audio = tableInFile(
    store,
    () => store.scene.musicPath,
    (name) => {
      if (name === "fit" && store.scene.musicPath[0] === "track") return "A film lasts as long as its tracks.";
      return store.scene.hasSong ? undefined : "This needs a song.";
    },
  );
  const forms = [
    form(
      "meter-keys",
      meter,
      only(keys, METER_KEYS).map((key) => ({ ...key, range: undefined, fallback: "" })),
    ),
    form("audio-keys", audio, only(keys, "fit"), except(keys, `${METER_KEYS} fit file soundtrack sections`)),
  ];

  function show() {
    const [{ hasSong }, { count }] = [store.scene, music.heard];
    if (panels.open !== "music") return;
    write("song-name", table()?.file ?? (hasSong ? "The dive's own song" : "No song; drop one on the page."));
    const drift =
      count && !count.isSteady ? "The tempo drifts, and the beats follow it. Another tempo is a steady one." : "";
    write(
      "doubt",
      count ? (count.doubt ?? drift) : hasSong ? "No clear beat was heard. Tap it, or type its tempo." : "",
    );
    for (const id of needBeat) button(id).disabled = !count;
    button("tap").disabled = button("hear-again").disabled = !hasSong || store.scene.duration === 0;
    element("sections-hint").hidden = music.heard.sections.length < 2;
    forms.forEach((show) => show());
  }
  store.addEventListener("scene", show);
  music.addEventListener("change", show);
  panels.addEventListener("change", show);
}
