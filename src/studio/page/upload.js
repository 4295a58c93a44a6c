// The files for an upload, in the Render panel.

import { address, ask } from "./api.js";
import { isRunning } from "./delivery.js";
import { button, complain, element, make, typed, write } from "./dom.js";
import { finishTyping } from "./field.js";

/** @param {import("./store.js").Store} store @param {import("./panels.js").Panels} panels */
export function setUpUpload(store, panels) {
  const short = typed("short", HTMLVideoElement);
  button("make-upload").onclick = async () => (await finishTyping()) && store.send({ do: "upload" });

  async function list() {
    const { folder, chapters, thumbnails, hasShort } = await ask({ for: "upload" });
    const pictures = thumbnails.map((src, at) => make("img", { src, alt: `Thumbnail ${at + 1}` }));
    element("thumbnails").replaceChildren(...pictures);
    Object.assign(typed("chapters", HTMLTextAreaElement), { value: chapters ?? "", hidden: !chapters });
    short.hidden = !hasShort;
    if (hasShort) short.src = address(`video?short=${Date.now()}`);
    const what = "Thumbnails, an upright short, and for an album its chapters.";
    write("upload-folder", thumbnails.length ? `They are in ${folder}.` : what);
  }

  let listed = "";
  function show() {
    const { render, film } = store;
    const [isOpen, running] = [panels.open === "output", isRunning(render)];
    button("make-upload").disabled = running || !film.frames;
    // A file that a player holds cannot be replaced everywhere.
    if (!isOpen || running) short.removeAttribute("src");
    const wanted = isOpen && !running ? `${render.folder} ${render.isUpload} ${render.stage}` : "";
    if (wanted === listed) return;
    listed = wanted;
    short.load();
    if (wanted) list().catch(complain);
  }
  store.follow("status", show);
  panels.addEventListener("change", show);
}
