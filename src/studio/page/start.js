// From a song or an album to a scene: what is asked of it, and the treatment that is chosen.

import { ask } from "./api.js";
import { button, clock, element, toast, write } from "./dom.js";
import { errand } from "./explore.js";
import { form } from "./form.js";
import { shapeOf } from "./presets.js";
import { extraKey } from "./schema.js";
import { themePicker } from "./theme.js";
import { treatmentList } from "./treatments.js";

/** @import { Order, SongAnswer } from "./types.js" */
/** @import { Store } from "./store.js" */

/** Those that the scene has. @param {Store} store @returns {SongAnswer[]} */
function ownSongs(store) {
  const only = { ...store.getInFile(["audio"]), lyrics: store.getInFile(["lyrics", "file"]) };
  /** @type {{ file?: string, lyrics?: string }[]} */
  const tracks = store.getInFile(["track"]) ?? [only];
  return tracks.flatMap(({ file, lyrics }, index) => {
    const { start, end } = store.film.soundtrack[index] ?? { start: 0, end: 0 };
    return file ? [{ file, lyrics: lyrics ?? null, title: null, seconds: end - start }] : [];
  });
}

/** @param {Store} store */
function briefKeys({ constants }) {
  const [list, tick] = [{ types: [] }, { types: ["boolean"] }];
  return {
    main: [
      extraKey("shape", "Of the frame. Its shorter side stays as it is.", {
        ...list,
        words: ["wide", "upright", "square"],
        fallback: "wide",
      }),
      extraKey("mood", "The pace, the styles and the colours.", {
        ...list,
        words: constants.moods,
        unset: "As the music is",
      }),
    ],
    more: [
      extraKey("style", "Keeps to one.", { ...list, words: constants.styles, unset: "Changes with the music" }),
      extraKey("flights", "Flies over the ground in each drop, or the loudest section.", tick),
      extraKey("lyrics", "Shows the words of the files that came with the songs.", { ...tick, fallback: "true" }),
      extraKey("bpm", "In beats a minute, if none is found or a wrong one.", { label: "Tempo", types: ["number"] }),
    ],
  };
}

/**
 * Returns what takes the contents of dropped files.
 * @param {Store} store @param {import("./viewer.js").Viewer} viewer @param {import("./timeline.js").Timeline} timeline
 * @param {import("./panels.js").Panels} panels @param {import("./drops.js").Chooser} choose
 */
export function setUpStart(store, viewer, timeline, panels, choose) {
  /** @type {SongAnswer[]} */
  let songs = [];
  /** @type {import("./schema.js").Table} */
  const brief = {};
  /** The tempo that was heard. @type {number | undefined} */
  let heard;

  /** @param {number} seed @returns {Order} */
  function orderOf(seed) {
    const { shape, mood, theme, style, flights, lyrics, bpm } = brief;
    const tracks = songs.map((song) => ({ file: song.file, lyrics: lyrics === false ? null : song.lyrics }));
    return { way: { tracks, mood, bpm, seed }, shape, theme, style, flights: Boolean(flights) };
  }
  const treatments = treatmentList(viewer, timeline, orderOf, ({ bpm }) => {
    heard = bpm ? Number(bpm.toFixed(1)) : undefined;
    show();
  });

  /** @param {string} name @param {unknown} value */
  async function change(name, value) {
    if (name === "bpm" && typeof (value ?? 0) !== "number") return "This takes a number.";
    brief[name] = value;
    show();
    if (songs.length) treatments.renew();
    return undefined;
  }
  /** @type {import("./form.js").Subject} */
  const subject = {
    values: () => ({ ...brief, shape: brief.shape ?? shapeOf(store.film), bpm: brief.bpm ?? heard }),
    aim: (name) => (value) => change(name, value),
    idle(name) {
      if (name === "shape" && store.constants.overridden.includes("video.size"))
        return "The command line has set this.";
      if (name === "lyrics" && !songs.some(({ lyrics }) => lyrics)) return "Drop an .lrc, .srt or .vtt file first.";
      return name === "bpm" && songs.length !== 1 ? "This is for one song." : undefined;
    },
  };
  const { main, more } = briefKeys(store);
  const forms = [form("brief-keys", subject, main), form("more-brief-keys", subject, [], more)];
  const takeTheme = (/** @type {string[] | null} */ colours) => change("theme", colours);
  const showTheme = themePicker("start-theme", takeTheme, () => choose("theme"));

  function show() {
    if (panels.open !== "start") return;
    const seconds = clock(
      songs.reduce((sum, song) => sum + song.seconds, 0),
      0,
    );
    if (songs.length) write("start-song", `${songs.length > 1 ? `${songs.length} songs` : songs[0].file}, ${seconds}`);
    element("start-song").title = songs.map(({ title, file }) => title ?? file).join("\n");
    write("choose-song", songs.length ? "Other music…" : "Choose music…");
    element("start-again").hidden = !store.scene.hasSong || !store.scene.duration;
    element("start-steps").hidden = element("start-actions").hidden = !songs.length;
    button("own-songs").hidden = songs.length > 0 || !ownSongs(store).length;
    button("only-song").hidden = store.scene.duration === 0 || songs.length > 1 || store.film.isFilm;
    showTheme(brief.theme, "The cover's, or the mood's");
    forms.forEach((show) => show());
  }
  store.addEventListener("scene", show);
  store.addEventListener("status", () => write("composing", store.composing ?? ""));
  panels.addEventListener("change", () => {
    show();
    if (panels.open !== "start") treatments.pause();
    else if (songs.length) treatments.resume();
  });

  errand(button("compose"), async (signal) => {
    treatments.pause();
    const text = await ask({ for: "composition", order: treatments.order() }, signal);
    const hadPath = store.scene.duration > 0;
    if (!(await store.edit({ kind: "replace", text }))) return;
    await store.openDive(0);
    panels.show();
    timeline.goToKeyframe(Math.min(1, store.scene.keyframes.length - 1));
    toast(`Space plays a draft, and Render makes the video.${hadPath ? " Undo brings the old scene back." : ""}`);
  });
  button("only-song").onclick = async () => {
    // What was set for another song would be wrong.
    const stale = { start: null, first_beat: null, beats_per_bar: null, sections: null, analysis: null };
    const audio = { ...store.get(["audio"]), ...stale, file: songs[0].file, bpm: brief.bpm ?? null };
    const file = brief.lyrics === false ? null : songs[0].lyrics;
    const isSame = store.get(["audio", "file"]) === audio.file;
    const changes = [
      { path: ["audio"], value: audio },
      { path: ["lyrics"], value: file ? { ...store.get(["lyrics"]), file, delay: null } : null },
    ];
    if (isSame && !file) changes.pop();
    if (await store.edit({ kind: "set", changes })) panels.show();
  };

  /** @param {SongAnswer[]} given @param {string[]} [theme] Of a cover that came with them. */
  function takeSongs(given, theme) {
    [songs, heard] = [given, undefined];
    Object.assign(brief, { bpm: null }, theme && { theme });
    treatments.clear();
    panels.show("start");
    treatments.renew();
  }
  button("choose-song").onclick = () => choose("song");
  button("own-songs").onclick = () => takeSongs(ownSongs(store));

  return {
    takeSongs,
    takeTheme,
    /** Whether they are for the one song that is being chosen for. @param {string} lyrics */
    takeLyrics(lyrics) {
      if (panels.open !== "start" || songs.length !== 1) return false;
      songs = [{ ...songs[0], lyrics }];
      change("lyrics", true);
      return true;
    },
  };
}
