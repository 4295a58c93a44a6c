// The stack of layers, and the palette and the keys of the one that is selected.

import { button, element, iconButton, isShown, make, sentence, toast, typed } from "./dom.js";
import { idleInLayer } from "./effect.js";
import { beginning, except, form, keysIn, only } from "./form.js";
import { backgroundOf, gradientEditor, stopsOf } from "./gradient.js";
import { Identities } from "./identities.js";
import { keyOf, rearranged, withNew, withValues } from "./looks.js";
import { pick } from "./picked.js";
import { told } from "./store.js";

/** @import { Table } from "./schema.js" */

const MAIN_KEYS = "source density offset cycling blend opacity mask";
/** It shows at once, and leaves the colours below as they are. */
const NEW_LAYER = {
  source: "stripes",
  palette: ["0.3 #000000", "0.7 #ffffff"],
  repeat: false,
  blend: "soft-light",
  mask: "detail",
};

/**
 * Returns what brings them up to date.
 * @param {import("./store.js").Store} store @param {import("./looks.js").Looks} looks
 * @param {import("./panels.js").Panels} panels
 */
export function setUpLayers(store, looks, panels) {
  let [selected, listed] = [0, ""];
  const ids = new Identities("layer");
  const identity = () => `${looks.id} ${ids.idAt(selected)}`;
  const layer = () => looks.sheet().look.layer[selected];
  /** @param {string} name */
  const aim = (name) => {
    const id = ids.idAt(selected);
    return looks.aim((sheet, value) => withValues(sheet, "layer", ids.require(id), { [name]: value }));
  };
  /** Without the default of `source` where another key takes its place. */
  const values = () => {
    const { colouring, colour, rgb, hsv, picture } = layer();
    const other = colouring ?? (colour && "one colour") ?? (rgb && "rgb") ?? (hsv && "hsv") ?? (picture && "a picture");
    return { source: other && `(${other})`, ...layer() };
  };
  const keys = except(keysIn(store, "Layer"), "palette entry");
  const subject = { values, aim, identity, idle: (/** @type {string} */ name) => idleInLayer(layer(), selected, name) };
  const more = beginning(except(keys, MAIN_KEYS), "name brightness colouring transfer space interpolation repeat");
  const showKeys = form("layer-keys", subject, only(keys, MAIN_KEYS), more);
  const showGradient = gradientEditor(() => aim("palette"));

  /** @param {Table} layer */
  function stopsIn({ palette, colour, repeat }) {
    const named = store.constants.palettes.find(({ name }) => name === String(palette ?? "aurum").toLowerCase());
    const list = Array.isArray(palette) ? palette : colour && !palette ? [colour] : named?.stops;
    return list ? stopsOf(list, repeat !== false) : [];
  }

  /** @param {Table} layer */
  function ramp(layer) {
    const [made, stops] = [make("span", { className: "ramp" }), stopsIn(layer)];
    if (stops.length) made.style.background = backgroundOf(stops, layer.repeat !== false);
    return made;
  }

  const swatches = store.constants.palettes.map(({ name }) => {
    const onclick = () => aim("palette")(name).then(told);
    return make(
      "button",
      { onclick, name, title: sentence(name), ariaLabel: `Palette ${name}` },
      ramp({ palette: name }),
    );
  });
  element("palettes").append(...swatches);

  /**
   * Selects the layer `then` afterwards.
   * @param {(sheet: import("./looks.js").Sheet) => Table} rewrite @param {number} then
   */
  async function restack(rewrite, then) {
    if (told(await looks.aim(rewrite)(undefined))) select(then);
  }
  button("add-layer").onclick = () =>
    restack((sheet) => withNew(sheet, "layer", NEW_LAYER), looks.sheet().look.layer.length);

  /** Without a step, it is removed. @param {number} [step] */
  function move(step) {
    const id = ids.idAt(selected);
    const rewrite = (/** @type {import("./looks.js").Sheet} */ sheet) =>
      rearranged(sheet, "layer", ids.require(id), step && ids.require(id) + step);
    return restack(rewrite, Math.max(0, selected + (step ?? -1)));
  }
  /** @type {import("./picked.js").Removable} */
  const removable = {
    noun: "layer",
    isInSight: () => isShown(element("layer-tab")),
    canGo: () => looks.sheet().look.layer.length > 1,
    remove: () => move(),
  };
  panels.addEventListener("change", () => removable.isInSight() && pick(removable));

  /** @param {Table} layer @param {number} index @param {Table[]} all */
  function entry(layer, index, all) {
    const name = sentence(layer.name || `layer ${index + 1}`);
    const choose = make(
      "button",
      { ariaPressed: String(index === selected), onclick: () => select(index) },
      ramp(layer),
      name,
    );
    /** @param {string} icon @param {string} verb @param {boolean} isAllowed @param {number} [step] */
    const tool = (icon, verb, isAllowed, step) =>
      Object.assign(
        iconButton(icon, `${verb} the layer`, () => move(step)),
        { disabled: !isAllowed },
      );
    const tools = () => [
      tool("up", "Raise", index + 1 < all.length, 1),
      tool("down", "Lower", index > 0, -1),
      tool("bin", "Remove", all.length > 1),
    ];
    return make("li", {}, choose, ...(index === selected ? tools() : []));
  }

  /** @param {number} index */
  function select(index) {
    selected = index;
    show();
    pick(removable);
  }

  function show() {
    const [all, id] = [looks.sheet().look.layer, ids.idAt(selected)];
    ids.update(all.map(keyOf));
    selected = ids.indexOf(id) ?? Math.min(selected, all.length - 1);
    if (!isShown(element("layer-tab"))) return;
    const now = JSON.stringify([
      all.map((/** @type {Table} */ it) => [it.name, it.palette, it.colour, it.repeat]),
      selected,
    ]);
    if (now !== listed) element("layers").replaceChildren(...all.map(entry).reverse());
    listed = now;
    const { palette, colour, repeat } = all[selected];
    for (const swatch of swatches) swatch.ariaPressed = String(swatch.name === (palette ?? colour ?? "aurum"));
    typed("palette", HTMLFieldSetElement).disabled = Boolean(subject.idle("palette"));
    showGradient(stopsIn(all[selected]), repeat !== false, String(palette));
    showKeys();
  }

  /** Of a file that was dropped. @param {unknown} palette */
  function takePalette(palette) {
    const [idle, name] = [subject.idle("palette"), layer().name || `layer ${selected + 1}`];
    if (idle) return toast(`A palette has no effect on “${name}”. ${idle} Select another layer under Look.`, true);
    if (layer().opacity === 0) toast(`“${sentence(name)}” has the palette, but does not show: its opacity is 0.`);
    return aim("palette")(palette).then(told);
  }
  return { show, takePalette };
}
