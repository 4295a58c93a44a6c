// Files, folders and text that are dropped, chosen or pasted.

import { Refusal, ask, upload } from "./api.js";
import { button, complain, element, sentence, toast, typed } from "./dom.js";

/** @typedef {keyof import("./api.js").Uploads} Route */
/** @typedef {(route?: Route) => void} Chooser Asks for files. Without a route, each goes where it would if dropped. */
/** @typedef {{ file: File, folder: string }} Dropped */
/**
 * @typedef {object} Takers
 * @property {(look: object) => unknown} takeLook
 * @property {ReturnType<typeof import("./start.js").setUpStart>} start
 * @property {ReturnType<typeof import("./film.js").setUpFilm>} film
 */

const SONGS = /\.(mp3|flac|wav|ogg|oga|opus|m4a|aac|aiff?|wma|wv|ape|mka)$/i;
const PLAYLISTS = /\.m3u8?$/i;
const LYRICS = /\.(lrc|srt|vtt)$/i;
const PICTURES = /\.(png|jpe?g)$/i;
const LOOKS = /\.(map|ugr|gpl|ggr|kfp)$/i;
const COVERS = /cover|folder|front/i;
/** In a message that goes on to list a file's entries. */
const ENTRY_ADVICE = /pick one/;

/** @param {File} file */
const isSong = ({ name, type }) => SONGS.test(name) || (type.startsWith("audio/") && !PLAYLISTS.test(name));
/** @param {Dropped} dropped */
const stemOf = ({ file, folder }) => `${folder}/${file.name.replace(/\.[^.]*$/, "")}`;

/** All that are in it, but not the hidden ones. @param {FileSystemEntry} entry @returns {Promise<Dropped[]>} */
async function filesIn(entry) {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile) {
    const file = await new Promise((...ends) => /** @type {FileSystemFileEntry} */ (entry).file(...ends));
    return [{ file, folder: entry.fullPath.replace(/\/[^/]*$/, "") }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  /** @type {FileSystemEntry[]} */
  const entries = [];
  for (let some; (some = await new Promise((...ends) => reader.readEntries(...ends))).length;) entries.push(...some);
  return (await Promise.all(entries.map(filesIn))).flat();
}

/** Returns what asks for files, and what says where they go. */
export function fileChooser() {
  const input = typed("chosen", HTMLInputElement);
  /** @type {Route | undefined} */
  let wanted;
  return {
    /** @type {Chooser} */
    choose(route) {
      [wanted, input.multiple, input.value] = [route, route === "song", ""];
      input.click();
    },
    /** @param {(all: Dropped[], route?: Route) => unknown} take */
    onChoice(take) {
      input.onchange = () =>
        take(
          Array.from(input.files ?? [], (file) => ({ file, folder: "" })),
          wanted,
        );
    },
  };
}

/**
 * @param {import("./store.js").Store} store @param {import("./viewer.js").Viewer} viewer
 * @param {import("./timeline.js").Timeline} timeline @param {import("./panels.js").Panels} panels
 * @param {ReturnType<typeof fileChooser>} chooser @param {Takers} takers
 */
export function acceptDrops(store, viewer, timeline, panels, chooser, { takeLook, start, film }) {
  /** @param {File} file @param {Route} route @param {string} [entry] @returns {Promise<unknown>} */
  async function open(file, route, entry) {
    const header = { name: file.name, entry, zoom: viewer.place.zoom };
    try {
      if (route === "song") return await takeMusic([{ file, folder: "" }], () => true);
      if (route === "scene") return film.takeScene(await upload(route, header, file));
      if (route === "theme")
        return (panels.open === "start" ? start : film).takeTheme(await upload(route, header, file));
      if (route === "lyrics") {
        const kept = await upload(route, header, file);
        return start.takeLyrics(kept) || film.takeLyrics(kept);
      }
      const answer = await upload(route, header, file);
      if (answer.warnings.length) toast(answer.warnings.join("\n"));
      return "place" in answer ? timeline.visit(answer.place) : takeLook(answer.look);
    } catch (error) {
      const message = error instanceof Error ? error.message : "";
      if (route === "locate" && message.includes("this is a palette")) return open(file, "look");
      if (!ENTRY_ADVICE.test(message)) return complain(error);
      const picked = prompt(message.replace(ENTRY_ADVICE, "type the name of one"));
      return picked && open(file, route, picked);
    }
  }

  /**
   * Copies songs and their words beside the scene. They take the place of missing files, or else start a new scene.
   * @param {Dropped[]} all @param {(file: File) => boolean} isMusic
   */
  async function takeMusic(all, isMusic) {
    const lyrics = all.filter(({ file }) => LYRICS.test(file.name));
    let songs = all.filter((it) => isMusic(it.file) && !lyrics.includes(it));
    /** @type {Map<Dropped, string>} */
    const kept = new Map();
    const refused = [];
    for (const dropped of [...songs, ...lyrics]) {
      const { file } = dropped;
      toast(`Copying ${file.name}…`);
      try {
        kept.set(dropped, await upload(songs.includes(dropped) ? "song" : "lyrics", { name: file.name }, file));
      } catch (error) {
        if (!(error instanceof Refusal) || songs.length + lyrics.length === 1) throw error;
        refused.push({ name: file.name, cause: error.message.split("\n")[0] });
      }
    }
    element("toast").hidden = true;
    const names = refused.map(({ name }) => name).join(", ");
    if (refused.length) toast(`Left out: ${names}\n${sentence(refused[0].cause)}`, true);
    if (store.file.missing.length) {
      return store.send({ do: "relink", found: Array.from(kept, ([{ file }, kept]) => ({ given: file.name, kept })) });
    }
    songs = songs.filter((song) => kept.has(song));
    if (!songs.length) return undefined;
    const wordsOf = (/** @type {string} */ file) => {
      const stems = songs.filter((song) => kept.get(song) === file).map(stemOf);
      const own = lyrics.find((it) => stems.includes(stemOf(it)) || songs.length + lyrics.length === 2);
      return own && kept.get(own);
    };
    const album = [];
    const folders = [...new Set(songs.map(({ folder }) => folder))];
    for (const folder of folders.sort((a, b) => a.localeCompare(b, undefined, { numeric: true }))) {
      const files = songs.filter((song) => song.folder === folder).map((song) => kept.get(song) ?? "");
      const ordered = await ask({ for: "album", files });
      album.push(...ordered.map((song) => ({ ...song, lyrics: wordsOf(song.file) ?? null })));
    }
    const pictures = all.map(({ file }) => file).filter(({ name }) => PICTURES.test(name));
    const cover = pictures.find(({ name }) => COVERS.test(name)) ?? pictures[0];
    const theme = cover && (await upload("theme", { name: cover.name }, cover).catch(complain));
    return start.takeSongs(album, theme || undefined);
  }

  /** A file that could be several things is what the open panel is about. @param {File} file @returns {Route} */
  function routeOf({ name }) {
    if (LYRICS.test(name)) return "lyrics";
    if (LOOKS.test(name) || panels.open === "look") return "look";
    if (PICTURES.test(name) && (panels.open === "start" || panels.open === "film")) return "theme";
    return panels.open === "start" && !/\.(toml|kfr|txt)$/i.test(name) ? "song" : "locate";
  }

  /** @param {Dropped[]} all @param {Route} [route] */
  function take(all, route) {
    const files = all.map(({ file }) => file);
    const mendsLyrics = store.file.missing.length && files.some(({ name }) => LYRICS.test(name));
    if ((!route || route === "song") && (files.some(isSong) || mendsLyrics)) {
      return takeMusic(all, isSong).catch(complain);
    }
    if (!files.length || PLAYLISTS.test(files[0].name)) {
      return toast("There is no song in that. Drop the songs themselves, or their folder.", true);
    }
    return open(files[0], route ?? routeOf(files[0]));
  }

  /** @param {DataTransfer | null} data @param {Route} [route] */
  async function takeTransfer(data, route) {
    const [files, text] = [[...(data?.files ?? [])], data?.getData("text/plain")];
    const entries = [...(data?.items ?? [])].flatMap((item) => item.webkitGetAsEntry() ?? []);
    const hasFolder = entries.some((entry) => entry.isDirectory);
    const all = hasFolder
      ? (await Promise.all(entries.map(filesIn))).flat()
      : files.map((file) => ({ file, folder: "" }));
    if (hasFolder || all.length) take(all, route);
    else if (text) open(new File([text], "Place"), "locate");
  }

  chooser.onChoice(take);
  for (const id of ["choose", "choose-look"]) button(id).onclick = () => chooser.choose();
  button("find-missing").onclick = () => chooser.choose("song");
  button("go").onclick = () => open(new File([typed("place-text", HTMLTextAreaElement).value], "Place"), "locate");
  document.onpaste = (event) => {
    if (!document.activeElement?.matches("textarea, input")) takeTransfer(event.clipboardData).catch(complain);
  };

  const mark = (/** @type {boolean} */ isOver) => element("stage").classList.toggle("dropping", isOver);
  document.ondragover = (event) => {
    event.preventDefault();
    mark(true);
  };
  document.ondragleave = () => void mark(false);
  document.ondrop = (event) => {
    event.preventDefault();
    mark(false);
    const block = event.target instanceof Element ? event.target.closest("#blocks .block") : null;
    const isScene = block && ![...(event.dataTransfer?.files ?? [])].some((it) => isSong(it) || LYRICS.test(it.name));
    if (block) store.openDive([...element("blocks").querySelectorAll(".block")].indexOf(block));
    takeTransfer(event.dataTransfer, isScene ? "scene" : undefined).catch(complain);
  };
}
