// What the scene's JSON Schema says of a key, as far as its control needs that.

/** @typedef {Record<string, any>} Table */
/**
 * @typedef {object} Key
 * @property {string} name
 * @property {string} about
 * @property {string[]} types In JSON's words. A list of `words` does not count as a string.
 * @property {string[]} itemTypes Where it may be a list.
 * @property {(string | number)[]} words Those on offer.
 * @property {string} fallback What holds without the key, if that is known.
 * @property {boolean} isColour
 * @property {string} [label] In place of the name.
 * @property {string} [unset] What a list calls the lack of a value, in place of "Default".
 * @property {[number, number]} [range] Of its slider.
 */

/** Where a slider over all that the file takes would be too coarse. @type {Record<string, [number, number]>} */
const USUAL_RANGES = {
  density: [1 / 16, 16],
  offset: [0, 1],
  cycling: [-1, 1],
  lines: [0, 6],
  light: [0, 360],
  direction: [-180, 180],
  ridge: [0, 12],
  reach: [2, 1000],
  gloss: [0, 6],
  rim: [0, 6],
  reflection: [0, 6],
  strength: [0, 4],
  brightness: [0, 4],
  exposure: [-3, 3],
  spin: [-30, 30],
};

/** Each form that a value may have. @param {Table} root @param {Table} schema @returns {Table[]} */
function forms(root, schema) {
  const inner = schema.$ref ? [root.definitions[schema.$ref.split("/").at(-1)]] : [];
  const others = [...inner, ...(schema.anyOf ?? schema.oneOf ?? schema.allOf ?? [])];
  return [schema, ...others.flatMap((other) => forms(root, other))];
}

/** @param {Table[]} all @returns {string[]} */
const typesOf = (all) => all.flatMap((form) => (form.enum ? [] : (form.type ?? []))).filter((type) => type !== "null");

/** The keys of a table that hold plain values or lists of them. @param {Table} root @param {string} table */
export function keysOf(root, table) {
  /** @type {(entry: [string, Table]) => Key} */
  const describe = ([name, schema]) => {
    const all = forms(root, schema);
    const examples = all.flatMap((form) => form.examples ?? []);
    const isColour = examples[0] === "#ffaa00";
    const choices = all.flatMap((form) => form.enum ?? form.const ?? []).filter((word) => word !== null);
    const about = (schema.description ?? "").replaceAll("`", "");
    const said =
      /default(?: is|,) (?:"([^"]*)"|\[([^\]]*)\]|(-?[\d.]*\d|true|false))|(?:"([^"]*)"|(\d+)),? \(?the default/;
    const { minimum, maximum } = all.find((form) => "maximum" in form) ?? {};
    return {
      name,
      about,
      types: typesOf(all),
      itemTypes: typesOf(all.flatMap((form) => [form.items ?? []].flat()).flatMap((item) => forms(root, item))),
      // Examples of times are no choices.
      words: isColour || examples.includes("2:30") ? [] : [...choices, ...examples],
      fallback: String(schema.default ?? said.exec(about)?.slice(1).find(Boolean) ?? ""),
      isColour,
      range: USUAL_RANGES[name] ?? (maximum === undefined ? undefined : [minimum, maximum]),
    };
  };
  const isPlain = (/** @type {Key} */ { types, itemTypes, words }) =>
    !itemTypes.some((type) => ["object", "array"].includes(type)) &&
    (words.length > 0 || types.some((type) => type !== "object"));
  return Object.entries(root.definitions[table].properties).map(describe).filter(isPlain);
}

/**
 * A key that the schema does not have.
 * @param {string} name @param {string} about @param {Partial<Key>} more @returns {Key}
 */
export const extraKey = (name, about, more = {}) => ({
  name,
  about,
  types: ["string"],
  itemTypes: [],
  words: [],
  fallback: "",
  isColour: false,
  ...more,
});

/** @param {unknown} value */
export const textOf = (value) => [value ?? []].flat().join(", ");

/** What the scene is to have for a typed text; null for none. @param {Key} key @param {string} text */
export function valueOf({ types, itemTypes, words }, text) {
  /** More digits than these would be lost in a number. @param {string} part */
  const number = (part) => (part.length <= 15 && Number.isFinite(Number(part || NaN)) ? Number(part) : part);
  const letters = (/** @type {unknown} */ word) =>
    String(word)
      .toLowerCase()
      .replace(/(?<=[a-z])[ _-]/g, "");
  const word = words.find((word) => letters(word) === letters(text));
  if (!text || word !== undefined) return word ?? null;
  if (!types.includes("array") || (types.includes("string") && !text.includes(","))) {
    return types.includes("number") || types.includes("integer") ? number(text) : text;
  }
  const parts = [""];
  let depth = 0;
  for (const letter of text.replace(/^\[(.*)\]$/, "$1").replaceAll('"', "")) {
    depth += Number(letter === "(") - Number(letter === ")");
    if (letter === "," && depth === 0) parts.push("");
    else parts[parts.length - 1] += letter;
  }
  return parts.map((part) => (itemTypes.includes("string") ? part.trim() : number(part.trim())));
}
