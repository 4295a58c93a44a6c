// Small helps for the page's elements. Whatever comes from a file is set as text, never as markup.

/**
 * @template {Element} T
 * @param {string} id @param {new () => T} type @returns {T}
 */
export function typed(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} #${id}`);
  return found;
}

/** @param {string} id */
export const element = (id) => typed(id, HTMLElement);
/** @param {string} id */
export const button = (id) => typed(id, HTMLButtonElement);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Partial<HTMLElementTagNameMap[Tag]>} properties @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, properties);
  made.append(...children);
  return made;
}

/** Leaves an equal text alone, so that it can be selected. @param {string} id @param {string} text */
export function write(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text;
}

/** @param {HTMLCanvasElement} canvas @param {ImageData} pixels */
export function paint(canvas, pixels) {
  Object.assign(canvas, { width: pixels.width, height: pixels.height });
  canvas.getContext("2d")?.putImageData(pixels, 0, 0);
  return canvas;
}

/** @param {string} text */
export const sentence = (text) => text.replace(/^[a-z](?=[a-z-]*([ ,]|$))/, (first) => first.toUpperCase());

/**
 * Adds a labelled list to the fields `parent`. Returns what shows a value in it, also one that is not on offer.
 * @param {string} parent @param {string} key @param {string[]} words @param {(word: string) => void} onChoice
 */
export function choice(parent, key, words, onChoice) {
  const option = (/** @type {string} */ word) => new Option(sentence(word).replace("x", " × "), word);
  const select = make("select", { id: `set-${key}`, onchange: () => onChoice(select.value) }, ...words.map(option));
  element(parent).append(make("label", { htmlFor: select.id }, key === "fps" ? "Frames/s" : sentence(key)), select);
  return (/** @type {string} */ word) => {
    if (![...select.options].some(({ value }) => value === word)) select.append(option(word));
    select.value = word;
  };
}

/** As `m:ss.s`. @param {number} seconds @param {number} places */
export function clock(seconds, places = 1) {
  const rounded = Number(seconds.toFixed(places));
  const [hours, minutes] = [Math.floor(rounded / 3600), Math.floor(rounded / 60) % 60];
  const rest = (100 + (rounded % 60)).toFixed(places).slice(1);
  return hours ? `${hours}:${String(minutes).padStart(2, "0")}:${rest}` : `${minutes}:${rest}`;
}

let toastTimer = 0;

/** @param {string} text @param {boolean} isWrong */
export function toast(text, isWrong = false) {
  const box = Object.assign(element("toast"), { textContent: sentence(text), hidden: false });
  box.classList.toggle("wrong", isWrong);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (box.hidden = true), 3000 + 40 * text.length);
}

/** Shows an error, unless it only says that the work was given up. @param {unknown} error */
export function complain(error) {
  if (error instanceof Error && error.name !== "AbortError") toast(error.message, true);
}
