// A theme's colours, side by side.

import { hexOf } from "./controls.js";
import { element, iconButton, make } from "./dom.js";
import { stream } from "./field.js";
import { told } from "./store.js";

const FIRST_COLOURS = ["#10204f", "#ffd400"];
const MOST_COLOURS = 8;

/**
 * Fills the element `id`, and returns what shows a theme there: colours, or the name of a palette or a picture.
 * @param {string} id @param {import("./field.js").Writer<string[] | null>} write @param {() => unknown} choosePicture
 */
export function themePicker(id, write, choosePicture) {
  /** @type {string[]} */
  let colours = [];
  let drag = stream(write, told);
  const [wells, note] = [make("span", { className: "wells" }), make("small")];
  const more = () => write(colours.length ? [...colours, "#ffffff"] : FIRST_COLOURS).then(told);
  const [add, clear] = [
    iconButton("plus", "Add a colour", more),
    iconButton("close", "No theme", () => write(null).then(told)),
  ];
  element(id).append(wells, note, add, iconButton("file", "Take the colours of a picture", choosePicture), clear);

  /** @param {number} index */
  function well(index) {
    const input = make("input", { type: "color", ariaLabel: `Colour ${index + 1} of the theme` });
    input.onfocus = input.onclick = () => void (drag = stream(write, told));
    input.oninput = () => drag.send(colours.with(index, input.value));
    return input;
  }

  /** @param {string[] | string | null | undefined} theme @param {string} otherwise What holds without one. */
  return (theme, otherwise) => {
    colours = Array.isArray(theme) ? theme : [];
    while (wells.children.length > colours.length) wells.lastChild?.remove();
    while (wells.children.length < colours.length) wells.append(well(wells.children.length));
    if (!drag.isBusy) wells.querySelectorAll("input").forEach((input, at) => (input.value = hexOf(colours[at]).colour));
    note.textContent = typeof theme === "string" ? theme : otherwise;
    [note.hidden, wells.hidden] = [colours.length > 0, !colours.length];
    [add.disabled, clear.disabled] = [colours.length >= MOST_COLOURS, !theme?.length];
  };
}
