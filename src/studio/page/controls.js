// One row of a panel: a key's name, the control that suits it, and room for what is wrong with it.

import { make, sentence } from "./dom.js";
import { stream, textField } from "./field.js";
import { textOf, valueOf } from "./schema.js";

/** @import { Key } from "./schema.js" */
/** @typedef {() => import("./field.js").Writer<unknown>} Aim Says where a value goes, when its input begins. */
/** @typedef {(reason: string | undefined) => boolean} Report */
/** @typedef {{ parts: HTMLElement[], show: (value: any) => void }} Control */

const SLIDER_STEPS = 200;
let rows = 0;

/** `#rrggbb`, and the digits of an opacity, from a colour in any form that a scene takes. @param {string} typed */
export function hexOf(typed) {
  const digits = typed.replace("#", "").toLowerCase();
  const full = digits.length <= 4 ? digits.replace(/./g, "$&$&") : digits;
  return { colour: `#${full.slice(0, 6).padEnd(6, "0")}`, opacity: full.slice(6) };
}

/** Without the thing that it is about, which is the panel's own. @param {string} reason */
const causeOf = (reason) => sentence(reason.split("\n")[0].replace(/^dive \d+(, |: )/, ""));

/** @param {Key} key @param {Aim} aim */
export function row(key, aim) {
  const mistake = make("p", { className: "mistake", role: "alert" });
  /** @type {Report} */
  const report = (reason) => Boolean((mistake.textContent = reason ? causeOf(reason) : ""));
  const { types, words, range, isColour } = key;
  const kind = isColour ? colour : types.includes("boolean") ? tick : range ? slider : words.length ? choice : text;
  const { parts, show } = kind(key, aim, report);
  const name = key.label ?? sentence(key.name.replaceAll("_", " "));
  const label = make("label", { htmlFor: (parts[0].id = `row-${rows++}`) }, name);
  parts.slice(1).forEach((part) => (part.ariaLabel = `${name}: ${part.matches("select") ? "choices" : "value"}`));
  const made = make("fieldset", { className: "row" }, label, make("div", {}, ...parts), mistake);
  return {
    element: made,
    /** Forgets a value that was refused. */
    discard() {
      report(undefined);
      parts.forEach((part) => part.dispatchEvent(new Event("discard")));
    },
    /** @param {unknown} value @param {string} [idle] Why it has no effect. */
    show(value, idle) {
      Object.assign(made, { disabled: Boolean(idle), title: idle || key.about });
      show(value);
    },
  };
}

/** @param {Key} key @param {Aim} aim @param {Report} report @returns {Control} */
function text(key, aim, report) {
  const input = make("input", { placeholder: key.fallback });
  const aimText = () => {
    const write = aim();
    return (/** @type {string} */ typed) => write(valueOf(key, typed));
  };
  const show = textField(input, aimText, report);
  return { parts: [input], show: (value) => show(textOf(value)) };
}

/**
 * A list; with a text field before it, if other values may be typed.
 * @param {Key} key @param {Aim} aim @param {Report} report @returns {Control}
 */
function choice(key, aim, report) {
  const option = (/** @type {unknown} */ word) =>
    new Option(sentence(textOf(word)).replace(/(\d)x/, "$1 × "), textOf(word));
  const unset = key.words.map(String).includes(key.fallback) ? [] : [new Option(key.unset ?? "Default", "")];
  const select = make("select", {}, ...unset, ...key.words.map(option));
  select.onchange = async () => report(await aim()(valueOf(key, select.value)));
  const free = key.types.length ? text(key, aim, report) : undefined;
  select.classList.toggle("narrow", Boolean(free));
  const show = (/** @type {unknown} */ value) => {
    const word = textOf(value) || (unset.length ? "" : key.fallback);
    if (!free && ![...select.options].some((option) => option.value === word)) select.append(option(word));
    if (select.value !== word) select.value = word;
    free?.show(value);
  };
  return { parts: [...(free?.parts ?? []), select], show };
}

/** @param {Key} key @param {Aim} aim @param {Report} report @returns {Control} */
function tick(key, aim, report) {
  const input = make("input", { type: "checkbox" });
  let [isWaiting, shown] = [false, false];
  input.onchange = async () => {
    isWaiting = true;
    report(await aim()(input.checked));
    [isWaiting, input.checked] = [false, shown];
  };
  const show = (/** @type {boolean | undefined} */ value) => {
    shown = value ?? key.fallback === "true";
    if (!isWaiting) input.checked = shown;
  };
  return { parts: [input], show };
}

/** @param {Key} key @param {Aim} aim @param {Report} report @returns {Control} */
function colour(key, aim, report) {
  const [input, typed] = [make("input", { type: "color" }), text(key, aim, report)];
  let drag = stream(aim(), report);
  input.onfocus = input.onclick = () => void (drag = stream(aim(), report));
  input.oninput = () => drag.send(input.value);
  const show = (/** @type {string | undefined} */ value) => {
    if (!drag.isBusy) input.value = hexOf(value ?? key.fallback).colour;
    typed.show(value);
  };
  return { parts: [input, ...typed.parts], show };
}

/**
 * A factor's runs over its logarithm. The field beside it takes more, and expressions.
 * @param {Key} key @param {Aim} aim @param {Report} report @returns {Control}
 */
function slider(key, aim, report) {
  const [least, most] = key.range ?? [0, 1];
  const isFactor = least > 0 && most / least >= 40;
  const scale = isFactor ? Math.log : (/** @type {number} */ value) => value;
  const step = (scale(most) - scale(least)) / SLIDER_STEPS;
  const [input, typed] = [make("input", { type: "range", max: String(SLIDER_STEPS) }), text(key, aim, report)];
  const value = () => {
    const exact = scale(least) + input.valueAsNumber * step;
    if (isFactor) return Number(Math.exp(exact).toPrecision(3));
    return Number(exact.toFixed(Math.max(0, Math.ceil(-Math.log10(step)))));
  };
  let drag = stream(aim(), report);
  input.onfocus = input.onpointerdown = () => void (drag = stream(aim(), report));
  input.oninput = () => drag.send(value());
  const show = (/** @type {number | string | undefined} */ set) => {
    const number = Number(set ?? key.fallback);
    // An expression takes the whole row.
    input.hidden = Number.isNaN(number);
    if (!drag.isBusy && !input.hidden) input.valueAsNumber = (scale(Math.max(number, least)) - scale(least)) / step;
    typed.show(set);
  };
  return { parts: [input, ...typed.parts], show };
}
