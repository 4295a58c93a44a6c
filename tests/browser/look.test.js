import assert from "node:assert/strict";
import { after, test } from "node:test";

import {
  TOUR, answer, becomes, control, difference, drag, drop, enter, launch, open, openPanel, openTab, photograph, place,
  pointIn, press, reaches, serve, sharp, shows, until,
} from "./studio.js";

const browser = await launch();
after(() => browser.close());

const pictureIn = async (canvas) =>
  Buffer.from((await canvas.evaluate((it) => it.toDataURL())).split(",")[1], "base64");
const names = ({ look }) => look.layer?.map(({ name }) => name);

test("main: a look is built from a style, layers, a gradient, a lamp and an expression", async (t) => {
  const studio = await serve(t, { "scene.toml": `${TOUR}\n[look]\npalette = "dusk" # mine\n` });
  const page = await open(t, browser, studio);
  await press(page, "Look");
  await page.locator("#styles[aria-busy=false]").waitFor();
  await press(page, "Lacquer");
  await page.getByRole("button", { name: "Lacquer", pressed: true }).waitFor();
  const [shown, own, other] = [
    await photograph(page),
    await pictureIn(page.locator("#styles [name=lacquer] canvas")),
    await pictureIn(page.locator("#styles [name=glacier] canvas")),
  ];
  const [near, far] = [own, other].map((thumbnail) => difference(shown, thumbnail));
  assert(near < far / 2, `${near} levels from its own thumbnail, and ${far} from another`);

  await openTab(page, "Layers");
  assert(await control(page, "Blend").isDisabled());
  await press(page, "Gold");
  await enter(page, "Mask", "1 - distanse");
  await shows(page, ".mistake", "column 5");
  assert.equal(await control(page, "Mask").inputValue(), "1 - distanse");
  await enter(page, "Mask", "1 - distance");
  await becomes(studio, ({ look }) => look, { style: "lacquer", layer: [{ name: "gold", mask: "1 - distance" }] });

  await page.locator("#ramp").evaluate((ramp) => ramp.scrollIntoView({ block: "center" }));
  await drag(page, await pointIn(control(page, "Colour 2")), await pointIn(page.locator("#ramp"), 0.625));
  await becomes(studio, ({ look }) => look.layer[0].palette?.map((stop) => stop.slice(-7)), [
    "#ffd25e",
    "#ffe9a8",
    "#b9771c",
    "#6b3a0c",
  ]);
  await control(page, "The selected colour").fill("#00ff00");
  await becomes(studio, ({ look }) => /^0\.6\d* #00ff00$/.test(look.layer[0].palette[2]), true);
  await press(page, "Add a layer");
  await becomes(studio, names, ["gold", "layer 3"]);
  await press(page, "Lower the layer");
  await becomes(studio, names, ["lacquer", "layer 3", "gold"]);

  await openTab(page, "Light");
  await drag(page, await pointIn(control(page, "Lamp 1")), await pointIn(page.locator("#lights"), 0.25, 0.5));
  await becomes(
    studio,
    ({ look }) => [look.lamp[0].direction, look.lamp[0].elevation].map((it) => Math.round(it / 5)),
    [9, 9],
  );
  await openTab(page, "Effects");
  assert(await control(page, "Bloom size").isDisabled());
  await enter(page, "Bloom: value", "0.1 * time");
  await until(() => control(page, "Bloom size").isEnabled());

  await page.keyboard.press("Control+s");
  await shows(page, "#save", "Saved");
  assert.match(studio.read("scene.toml"), /# mine/);
});

test("spelling a style out leaves its picture as it is", async (t) => {
  const studio = await serve(t, { "scene.toml": `${TOUR}look = { style = "ink" }\n` });
  const page = await open(t, browser, studio);
  // In the page, with its own modules, since a click for each style would take long.
  const differing = await page.evaluate(
    async (styles) => {
      const modules = ["api", "looks", "store"].map((name) => import(new URL(`${name}.js`, document.scripts[0].src)));
      const [{ draw, exchange }, { Looks, rearranged }, { Store }] = await Promise.all(modules);
      const store = new Store(await exchange());
      async function picture() {
        for await (const message of draw({ purpose: "thumbnail", width: 32, height: 18, time: 6 })) {
          if (message.pixels) return message.pixels.data.join();
        }
      }
      const found = [];
      for (const [at, style] of styles.entries()) {
        const [looks, path] = [new Looks(store, { time: 6 }), at % 2 ? ["look"] : ["keyframe", 1, "look"]];
        await store.set(["keyframe", 1, "look"], null);
        await store.set(path, { style, density: 3, rim: 1 });
        const before = await picture();
        const refusal = await looks.aim((sheet) => rearranged(sheet, "layer", 0, 0))();
        if (refusal || store.get(path).style || before !== (await picture())) found.push(`${style} ${refusal}`);
      }
      return found;
    },
    (await answer(studio, "state")).constants.styles,
  );
  assert.deepEqual(differing, []);
});

test("dropped looks and palettes, and a control for every key of the schema", async (t) => {
  const studio = await serve(t, { "scene.toml": TOUR });
  const page = await open(t, browser, studio);
  await drop(page, "<b>.txt", "255 0 0\n0 0 255\n");
  await becomes(studio, ({ look }) => look?.palette?.slice(0, 1), ["#ff0000"]);
  await press(page, "Look");
  await drop(page, "mine.toml", "[look]\nrelief = 0.5\n[[look.layer]]\nname = '<i>a</i>'\nsource = 'waves'\n");
  await becomes(studio, ({ look }) => look, { relief: 0.5, layer: [{ name: "<i>a</i>", source: "waves" }] });
  await openTab(page, "Layers");
  assert.equal(await page.locator("#layers").textContent(), "<i>a</i>");
  await drop(page, "<b>.kfp", "Dear diary");
  await shows(page, "#toast", "<b>.kfp");

  const labels = await page.locator("#look label").allTextContents();
  const { Look, Layer, Lamp } = (await answer(studio, "state")).constants.schema.definitions;
  const keys = [Look, Layer, Lamp].flatMap(({ properties }) => Object.keys(properties));
  const missing = keys.filter((key) => !labels.some((label) => label.toLowerCase() === key.replaceAll("_", " ")));
  assert.deepEqual([...new Set(missing)].sort(), ["entry", "from", "lamp", "layer", "palette", "style"]);
});

test("the Fractal panel: the limit, a Julia set, a formula's stretch, a landscape and a Buddhabrot", async (t) => {
  const studio = await serve(t, { "a.kfr": "Re: -0.7436\nIm: 0.1318\nZoom: 5000\nIterations: 100\n" }, [
    "a.kfr",
    "--size",
    "160x90",
  ]);
  const page = await open(t, browser, studio, { viewport: { width: 640, height: 400 } });
  await shows(page, "#limit", "limit of 100");
  await press(page, "Make the limit automatic");
  await page.locator("#limit").waitFor({ state: "hidden" });

  await openPanel(page, "fractal");
  await control(page, "Mirror").uncheck();
  const { re, im } = await place(page);
  await press(page, "Use this Julia set");
  await becomes(studio, ({ fractal }) => fractal, { iterations: "auto", flip: false, julia: [re, im] });
  await reaches(page, "zoom", "1");
  await page.locator("#inset").click({ position: { x: 144, y: 40 } });
  await press(page, "Use it all the way");
  await becomes(studio, ({ fractal }) => fractal.julia.map((part) => Math.round(10 * part)), [-5, 7]);
  await press(page, "Leave the Julia set");

  await becomes(studio, ({ fractal }) => fractal.julia, undefined);
  assert(await page.locator("#unskew").isDisabled());
  await control(page, "Formula: choices").selectOption("burning-ship");
  await until(() => page.locator("#unskew").isEnabled());
  await drop(page, "ship.txt", "-1.7712, -0.0541, 1e5");
  await reaches(page, "zoom", "1e5");
  await press(page, "Automatic");
  await until(async () => (await place(page)).stretch > 1);
  await control(page, "Formula: choices").selectOption("mandelbrot");
  await reaches(page, "zoom", "1");

  studio.write("a.toml", "[[keyframe]]\n");
  await press(page, "Take the file");
  await shows(page, "#duration", "0:00.0");
  const flat = await photograph(page);
  await control(page, "Shown as").selectOption("landscape");
  await enter(page, "Tilt: value", "65");
  await page.keyboard.press("Control+s");
  await shows(page, "#save", "Saved");
  studio.mandelreel("preview", "a.toml", "--size", "320x180");
  const [rendered, shown] = [studio.run("cat", "a.png"), await photograph(page)];
  assert(difference(rendered, shown) < 4 && difference(rendered, flat) > 15);

  await control(page, "Shown as").selectOption("buddhabrot");
  await enter(page, "Samples: value", "0.5");
  await enter(page, "Limits", "40, 20, 10");
  await becomes(studio, ({ landscape, buddhabrot }) => [landscape, buddhabrot], [
    undefined,
    { samples: 0.5, limits: [40, 20, 10] },
  ]);
  await sharp(page);
});
