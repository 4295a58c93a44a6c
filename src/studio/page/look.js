// The Look panel. Each change is an edit to the scene, which the picture then follows.

import { button, element, isShown, toast, typed } from "./dom.js";
import { idleInLook } from "./effect.js";
import { beginning, except, form, keysIn, only } from "./form.js";
import { setUpLayers } from "./layers.js";
import { setUpLights } from "./lights.js";
import { Looks, startingFrom } from "./looks.js";
import { told } from "./store.js";
import { styleGallery } from "./styles.js";

const LIGHT = {
  main: "relief light lines gloss metal reflection form",
  more: "ambient shine rim cavity shadow occlusion environment reach ridge lit_interior",
};

/**
 * Returns what takes the look of a dropped file.
 * @param {import("./store.js").Store} store @param {import("./viewer.js").Viewer} viewer
 * @param {import("./timeline.js").Timeline} timeline @param {import("./panels.js").Panels} panels
 */
export function setUpLook(store, viewer, timeline, panels) {
  const looks = new Looks(store, viewer);
  /** @param {object} look */
  const startFrom = (look) => looks.aim(startingFrom)(look).then(told);
  const styles = styleGallery(store.constants.styles, (style) => startFrom({ style }));
  const layers = setUpLayers(store, looks, panels);

  const keys = except(keysIn(store, "Look"), `style from ${store.constants.firstLayerKeys.join(" ")}`);
  /** @type {import("./form.js").Subject} */
  const subject = {
    values: () => looks.sheet().look,
    aim: (name) => looks.aim(({ table }, value) => ({ ...table, [name]: value })),
    idle: (name) => (name === "light" && store.scene.isLandscape ? undefined : idleInLook(looks.sheet().look, name)),
    identity: () => looks.id,
  };
  const effects = beginning(except(keys, `${LIGHT.main} ${LIGHT.more}`), "exposure contrast saturation vignette");
  const parts = [
    layers.show,
    setUpLights(store, looks, timeline, panels),
    form("light-keys", subject, only(keys, LIGHT.main), only(keys, LIGHT.more)),
    form("effect-keys", subject, effects),
  ];

  const stops = typed("look-stop", HTMLSelectElement);
  stops.onchange = () => timeline.scrub(looks.stops[stops.selectedIndex].reached);
  button("new-look").onclick = () => timeline.addCue({ look: {} });

  function show() {
    element("open-look").hidden = !store.scene.hasLook;
    if (panels.open === "look" && !store.scene.hasLook) return panels.show();
    parts.forEach((part) => part());
    if (panels.open !== "look") return;
    const titles = looks.stops.map(({ title }) => title);
    if (stops.textContent !== titles.join("")) stops.replaceChildren(...titles.map((title) => new Option(title)));
    stops.selectedIndex = looks.current;
    button("new-look").disabled =
      viewer.time <= looks.stops[looks.current].reached || viewer.time >= store.scene.duration;
    styles.mark(looks.sheet().look.style);
  }
  timeline.addEventListener("selection", show);
  show();

  function drawStyles() {
    const { fractal, landscape } = store.scene.typed;
    if (!isShown(element("styles")) || timeline.isPlaying) return styles.pause();
    styles.draw({ time: viewer.time, place: viewer.place }, [fractal, landscape]);
  }
  viewer.addEventListener("departure", styles.pause);
  viewer.addEventListener("rest", drawStyles);
  panels.addEventListener("change", () => {
    show();
    drawStyles();
    // So that lines and relief are ready by the time that their sliders are reached.
    const hadDetails = viewer.details;
    viewer.details = isShown(element("light-keys"));
    if (viewer.details && !hadDetails) viewer.refresh();
  });

  return (/** @type {import("./schema.js").Table} */ look) => {
    if (!store.scene.hasLook) return toast("A Buddhabrot has no look: its colours come from its limits.", true);
    return Object.keys(look).join() === "palette" ? layers.takePalette(look.palette) : startFrom(look);
  };
}
