// Files and text that are dropped, chosen or pasted: places, looks and songs.

import { upload } from "./api.js";
import { button, complain, element, toast, typed } from "./dom.js";

const SONGS = /\.(mp3|flac|wav|ogg|oga|opus|m4a|aac|aiff?|wma)$/i;
const LOOKS = /\.(map|ugr|gpl|ggr|kfp)$/i;
/** The advice to the command line's users, in a message that goes on to list the entries. */
const ENTRY_ADVICE = /pick one with (--entry[^.]*|`entry`)/;

/**
 * @param {import("./viewer.js").Viewer} viewer @param {import("./timeline.js").Timeline} timeline
 * @param {import("./panels.js").Panels} panels
 * @param {{ takeLook: (look: object) => unknown, takeSong: (song: import("./types.js").SongAnswer) => unknown }} takers
 */
export function acceptDrops(viewer, timeline, panels, { takeLook, takeSong }) {
  /**
   * @param {File} file @param {"locate" | "look" | "song"} route @param {string} [entry] @returns {Promise<unknown>}
   */
  async function open(file, route, entry) {
    const header = { name: file.name, entry, zoom: viewer.place.zoom };
    try {
      if (route === "song") {
        toast(`Listening to ${file.name}…`);
        const song = await upload(route, header, file);
        element("toast").hidden = true;
        return takeSong(song);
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

  /** A file that has both a place and a look gives what the open panel is about. @param {File} file */
  function routeOf({ name, type }) {
    if (type.startsWith("audio/") || SONGS.test(name) || panels.open === "start") return "song";
    return panels.open === "look" || LOOKS.test(name) ? "look" : "locate";
  }
  /** @param {DataTransfer | null} data */
  function take(data) {
    const [file, text] = [data?.files[0], data?.getData("text/plain")];
    if (file) open(file, routeOf(file));
    else if (text) open(new File([text], "Place"), "locate");
  }

  const chosen = typed("chosen", HTMLInputElement);
  for (const id of ["choose", "choose-look", "choose-song"]) button(id).onclick = () => chosen.click();
  chosen.onchange = () => {
    const file = chosen.files?.[0];
    if (file) open(file, routeOf(file)).then(() => (chosen.value = ""));
  };
  button("go").onclick = () => open(new File([typed("place-text", HTMLTextAreaElement).value], "Place"), "locate");
  document.onpaste = (event) => {
    if (!document.activeElement?.matches("textarea, input")) take(event.clipboardData);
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
    take(event.dataTransfer);
  };
}
