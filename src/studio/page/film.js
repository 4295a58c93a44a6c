// The Film panel: what is composed anew for the open dive, its place and transition, the theme and the lyrics.

import { Refusal, ask } from "./api.js";
import { rearrange } from "./blocks.js";
import { button, element, toast, write } from "./dom.js";
import { errand } from "./explore.js";
import { except, form, keysIn, only, tableInFile } from "./form.js";
import { extraKey } from "./schema.js";
import { told } from "./store.js";
import { themePicker } from "./theme.js";

/** @import { Subject } from "./form.js" */
/** @import { Store } from "./store.js" */
/** @import { PathStep, Revision } from "./types.js" */

/** Each revision takes a seed below this at random. */
const SEEDS = 1e6;
const LYRICS_KEYS = "delay size position";

/**
 * Composes one side of the open dive again, and gives the reason if that is refused.
 * @param {Store} store @param {Revision} revision @param {AbortSignal} [signal]
 */
async function revise(store, revision, signal) {
  const { dive } = store;
  const text = await ask({ for: "revision", revision, seed: Math.floor(SEEDS * Math.random()) }, signal);
  return store.attempt(() => {
    if (store.dive !== dive) throw new Refusal("another dive has been opened since, so nothing was changed");
    return { kind: "revise", revision, text };
  });
}

/**
 * The transition at a path, which is a word or a table.
 * @param {Store} store @param {() => PathStep[]} path @param {boolean} isLoop That is always a table, or not there.
 * @returns {Subject}
 */
function transitionSubject(store, path, isLoop) {
  const values = () => {
    const typed = store.getInFile(path());
    if (typeof typed === "string") return { kind: typed.toLowerCase() };
    return isLoop && !typed ? {} : { kind: "dissolve", ...typed };
  };
  return {
    values,
    aim: (name) => (value, continues) =>
      store.attempt(() => {
        // Each kind has other keys, and another usual length.
        const table = name === "kind" ? { kind: value } : { ...values(), [name]: value };
        const isWord = Object.values(table).filter((own) => own !== null).length <= 1 && (!isLoop || !table.kind);
        return { kind: "setInFile", changes: [{ path: path(), value: isWord ? table.kind : table }] };
      }, continues),
    idle(name) {
      if (name === "duration" && values().kind === "cut") return "A cut takes no time.";
      return name === "colour" && values().kind !== "fade" ? "This is for a fade." : undefined;
    },
    identity: () => store.dive,
  };
}

/**
 * Returns what takes the contents of dropped files.
 * @param {Store} store @param {import("./panels.js").Panels} panels @param {import("./drops.js").Chooser} choose
 */
export function setUpFilm(store, panels, choose) {
  const revisers = [...document.querySelectorAll("button")].filter(({ dataset }) => dataset.revise);
  for (const starter of revisers) {
    errand(starter, (signal) => revise(store, /** @type {Revision} */ (starter.dataset.revise), signal).then(told));
  }
  /** Flights rise from the flat view. Any other landscape is made by hand, and is not theirs to replace. */
  const isOwnLandscape = () =>
    store.scene.isLandscape &&
    (store.get(["landscape", "tilt"]) !== 0 || store.get(["keyframe"]).some((/** @type {any} */ it) => it.landscape));
  const hasFlights = () =>
    !isOwnLandscape() && Boolean(store.get(["cue"])?.some((/** @type {any} */ cue) => cue.landscape));
  /** @type {Subject} */
  const flights = {
    values: () => ({ flights: hasFlights() }),
    aim: () => (isWanted) =>
      isWanted
        ? revise(store, "flights").catch((error) => error.message)
        : store.attempt({ kind: "revise", revision: "flights", text: "[[dive]]" }),
    idle() {
      if (isOwnLandscape()) return "This is a landscape of its own; see Fractal.";
      return store.scene.hasSong || hasFlights() ? undefined : "This needs a song.";
    },
    identity: () => store.dive,
  };
  const about = "Rises out of the flat view, and flies over the ground in each drop or the loudest section.";

  const moveBy = (/** @type {number} */ step) => () =>
    rearrange(store, { kind: "moveDive", to: store.scene.index + step });
  button("dive-earlier").onclick = moveBy(-1);
  button("dive-later").onclick = moveBy(1);
  button("remove-dive").onclick = () => rearrange(store, { kind: "removeDive" });
  button("replace-dive").onclick = () => choose("scene");

  /** @type {import("./field.js").Writer<string[] | null>} */
  const setTheme = (theme, continues) => {
    const isAlone = Object.keys(store.getInFile(["look"]) ?? {}).join() === "theme";
    return store.setInFile(isAlone && !theme ? ["look"] : ["look", "theme"], theme, continues);
  };
  const showTheme = themePicker("film-theme", setTheme, () => choose("theme"));

  /** Where the file of the open dive's words is named. @returns {PathStep[]} */
  function lyricsPath() {
    const { musicPath } = store.scene;
    return musicPath[0] === "track" ? [...musicPath, "lyrics"] : [...musicPath.slice(0, -1), "lyrics", "file"];
  }
  /** That, or else the film's own. */
  const shownLyrics = () => (store.getInFile(lyricsPath()) ? lyricsPath() : ["lyrics", "file"]);
  /** The table that says how they look. */
  const stylePath = () => (store.scene.musicPath[0] === "track" ? ["lyrics"] : lyricsPath().slice(0, -1));
  button("choose-lyrics").onclick = () => choose("lyrics");
  button("remove-lyrics").onclick = () => {
    const ofTracks = (store.getInFile(["track"]) ?? []).map((/** @type {any} */ track) => track.lyrics);
    const [path, files] = [shownLyrics(), [...ofTracks, store.getInFile(["lyrics", "file"])].filter(Boolean)];
    // The table that says how they look goes with the last file that needs it.
    const table = path[0] === "track" ? ["lyrics"] : path.slice(0, -1);
    const paths = files.length > 1 && path[0] !== "dive" ? [path] : [path, table];
    store.edit({ kind: "setInFile", changes: paths.map((path) => ({ path, value: null })) });
  };

  const transitionKeys = keysIn(store, "Transition").map((key) => ({
    ...key,
    ...(key.name === "kind" && { label: "Transition" }),
    ...(key.name === "duration" && { fallback: "The usual" }),
  }));
  const loopKeys = only(transitionKeys, "kind").map((key) => ({
    ...key,
    ...{ label: "Loop", fallback: "", unset: "No", about: "Lets the end lead into the start, by this transition." },
  }));
  const lyricsKeys = except(keysIn(store, "Lyrics"), "file");
  const into = transitionSubject(store, () => ["dive", store.scene.index, "transition"], false);
  const closing = transitionSubject(store, () => ["loop"], true);
  const forms = [
    form("flight-keys", flights, [extraKey("flights", about, { types: ["boolean"] })]),
    form("transition-keys", into, only(transitionKeys, "kind duration colour")),
    form("lyrics-keys", tableInFile(store, stylePath), only(lyricsKeys, LYRICS_KEYS), except(lyricsKeys, LYRICS_KEYS)),
    form("loop-keys", closing, loopKeys),
  ];

  function show() {
    const [{ isFilm, dives }, { index, hasSong, duration }] = [store.film, store.scene];
    for (const starter of revisers) starter.disabled = !hasSong || !duration;
    if (panels.open !== "film") return;
    write("dive-name", isFilm ? `Dive ${index + 1} of ${dives.length}` : "Film");
    const own = store.getInFile(["dive", index, "file"]);
    const alone = hasSong ? "" : "Drop a song on the page, or an album for a film of many dives.";
    write(
      "dive-note",
      own ? `It is in ${own}, and can be changed only there.` : isFilm ? (dives[index].title ?? "") : alone,
    );
    element("of-film").hidden = !isFilm;
    element("transition-keys").hidden = button("dive-earlier").disabled = index === 0;
    button("dive-later").disabled = index + 1 === dives.length;
    button("remove-dive").disabled = dives.length === 1;
    showTheme(store.getInFile(["look", "theme"]), isFilm ? "Each dive's own" : "Each style's own");
    const lyrics = store.getInFile(shownLyrics());
    write(
      "lyrics-name",
      lyrics ? (lyrics.startsWith("data:") ? "In the scene" : lyrics) : "None; drop an .lrc, .srt or .vtt file",
    );
    element("lyrics-keys").hidden = button("remove-lyrics").disabled = !lyrics;
    forms.forEach((show) => show());
  }
  store.follow("scene", show);
  panels.addEventListener("change", show);

  return {
    takeTheme: (/** @type {string[]} */ colours) => setTheme(colours).then(told),
    takeScene: (/** @type {string} */ text) => rearrange(store, { kind: "replaceDive", text }),
    async takeLyrics(/** @type {string} */ file) {
      if (told(await store.setInFile(lyricsPath(), file))) toast(`The words of ${file} now show. Film sets how.`);
    },
  };
}
