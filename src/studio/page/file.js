// How the page stands to the scene's file: saving, undoing, and the notices of what is wrong.

import { button, element, sentence, toast, write } from "./dom.js";
import { finishTyping } from "./field.js";

/** @param {import("./types.js").FileStatus} file */
function showProblem({ name, problem, missing, isUnread }) {
  const [several, title] = [missing.length > 1, isUnread ? `${name} cannot be opened` : "The file has a mistake"];
  const follows = "The page follows once the file is mended.";
  const [moved, it] = several ? [`Files of ${name} have moved`, "them"] : [`A file of ${name} has moved`, "it"];
  const advice = `Drop ${it} on the page, or put ${it} back. The scene is unharmed.`;
  write("problem-title", missing.length ? moved : title);
  write("problem-text", missing.join("\n") || (problem ?? ""));
  write("problem-advice", missing.length ? advice : isUnread ? follows : `This is the last good version. ${follows}`);
  button("find-missing").hidden = !missing.length;
  element("problem").hidden = !problem;
  document.body.classList.toggle("unread", isUnread);
}

/** Returns what saves. @param {import("./store.js").Store} store */
export function setUpFile(store) {
  /** With what is being typed. A failure stays on screen until the scene is saved. */
  async function save() {
    if (!(await finishTyping())) return;
    const reason = await store.order({ do: "save" });
    // These have notices of their own.
    if (reason && (store.file.conflict || store.file.problem)) return toast(reason, true);
    write("unsaved-text", sentence(reason ?? ""));
    element("unsaved").hidden = !reason;
  }

  let isPutOff = false;
  function show() {
    const { name, unsaved, conflict, rescued, canUndo, canRedo } = store.file;
    document.title = `${unsaved ? "• " : ""}${name} – mandelreel`;
    write("file-name", name);
    write("save", unsaved ? "Save" : "Saved");
    write("rescued-name", rescued ?? "");
    button("save").disabled = !unsaved;
    button("undo").disabled = !canUndo;
    button("redo").disabled = !canRedo;
    element("conflict").hidden = !conflict;
    element("rescued").hidden = !rescued || isPutOff || store.file.isUnread;
    element("unsaved").hidden ||= !unsaved;
    showProblem(store.file);
  }
  store.follow("status", show);

  button("save").onclick = save;
  for (const action of /** @type {const} */ (["undo", "redo"])) {
    button(action).onclick = async () => {
      const before = store.film.dives.map(({ digest }) => digest);
      await store.send({ do: action });
      // A change to one dive is shown, wherever that is.
      const changed = store.film.dives.flatMap(({ digest }, index) => (before.includes(digest) ? [] : [index]));
      if (changed.length === 1) store.openDive(changed[0]);
    };
  }
  for (const keep of /** @type {const} */ (["page", "file"])) {
    button(`keep-${keep}`).onclick = async () => {
      if (await store.send({ do: "resolve", keep })) toast(`The other version is in ${store.file.copy}.`);
    };
  }
  button("take-rescued").onclick = async () => {
    if (!(await store.send({ do: "rescued", wanted: true })) || !store.file.copy) return;
    toast(`The file had been changed since. That version is in ${store.file.copy}.`);
  };
  button("delete-rescued").onclick = () => store.send({ do: "rescued", wanted: false });
  button("leave-rescued").onclick = () => {
    isPutOff = true;
    show();
  };
  return save;
}
