// Puts the page together, and looks after the file's status.

import { exchange } from "./api.js";
import { setUpDetails } from "./details.js";
import { button, element, sentence, toast, write } from "./dom.js";
import { acceptDrops } from "./drops.js";
import { setUpExploring } from "./explore.js";
import { finishTyping } from "./field.js";
import { setUpFinds } from "./finds.js";
import { setUpFractal } from "./fractal.js";
import { listenForGestures } from "./gestures.js";
import { keepHistory } from "./history.js";
import { setUpInspector } from "./inspector.js";
import { listenForKeys } from "./keys.js";
import { setUpLook } from "./look.js";
import { Output } from "./output.js";
import { Panels } from "./panels.js";
import { setUpPlayback } from "./playback.js";
import { setUpStart } from "./start.js";
import { Store } from "./store.js";
import { Timeline } from "./timeline.js";
import { Track } from "./track.js";
import { Viewer } from "./viewer.js";

const store = new Store(await exchange());
const viewer = new Viewer(store.scene.home);
const timeline = new Timeline(store, viewer);
const panels = new Panels();
new Track(store, timeline);
new Output(store, timeline, panels);
listenForGestures(element("picture"), viewer);
listenForKeys(viewer, timeline, panels, save);
setUpInspector(store, viewer, timeline);
setUpPlayback(store, timeline);
setUpDetails(store, timeline, panels);
setUpExploring(store, viewer, timeline, panels);
setUpFinds(store, viewer, timeline);
setUpFractal(store, viewer, timeline, panels);
const [takeLook, takeSong] = [setUpLook(store, viewer, timeline, panels), setUpStart(store, timeline, panels)];
acceptDrops(viewer, timeline, panels, { takeLook, takeSong });
keepHistory(viewer, timeline);
if (store.constants.song && store.scene.duration === 0) takeSong(store.constants.song);

/** With what is being typed. A failure stays on screen until the scene is saved. */
async function save() {
  if (!(await finishTyping())) return;
  const reason = await store.order({ do: "save" });
  // These have notices of their own.
  if (reason && (store.file.conflict || store.file.problem)) return toast(reason, true);
  write("unsaved-text", sentence(reason ?? ""));
  element("unsaved").hidden = !reason;
}

store.follow("status", () => {
  const { name, unsaved, conflict, problem, canUndo, canRedo } = store.file;
  document.title = `${unsaved ? "• " : ""}${name} – mandelreel`;
  write("file-name", name);
  write("save", unsaved ? "Save" : "Saved");
  write("problem-text", problem ?? "");
  button("save").disabled = !unsaved;
  button("undo").disabled = !canUndo;
  button("redo").disabled = !canRedo;
  element("problem").hidden = !problem;
  element("conflict").hidden = !conflict;
  element("unsaved").hidden ||= !unsaved;
});
button("save").onclick = save;
for (const action of /** @type {const} */ (["undo", "redo"])) button(action).onclick = () => store.send({ do: action });
for (const keep of /** @type {const} */ (["page", "file"])) {
  button(`keep-${keep}`).onclick = async () => {
    if (await store.send({ do: "resolve", keep })) toast(`The other version is in ${store.file.copy}.`);
  };
}
