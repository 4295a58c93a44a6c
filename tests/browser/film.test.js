// A film of several dives.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import {
  becomes, comesTo, control, cover, difference, drag, drop, enter, film, launch, open, openPanel, photograph, playhead,
  pointIn, press, save, serve, shows, song, until,
} from "./studio.js";

const browser = await launch();
after(() => browser.close());

const dive = (zoom, keys) => `\n[[dive]]\n${keys}\n[[dive.keyframe]]\n[[dive.keyframe]]\nim = 0.1\nzoom = ${zoom}\n`;
const track = (name) => `[[track]]\nfile = "${name}.wav"\ntitle = "<b>${name}</b>"\nduration = 12\n`;
const FILM =
  `[video]\nsize = "160x90"\nfps = 4\nquality = "draft"\n${track("a")}${track("b")}` +
  dive(2, 'look.palette = "ember"\nfractal.power = 3') +
  dive(3, "track = 2") +
  dive(4, "track = 2\ntime = 5");
const FILES = { "scene.toml": FILM, "a.wav": song(12), "b.wav": song(12) };
const order = async (studio) => (await film(studio)).dives.map(({ zoom, start }) => `${Number(zoom)} at ${start}`);

test("main: dives are opened, joined, reordered, replaced and removed", async (t) => {
  const studio = await serve(t, FILES);
  const page = await open(t, browser, studio);
  await press(page, "Dissolve into dive 2");
  await shows(page, "#dive-name", "Dive 2 of 3");
  await page.locator('#delete[aria-label="Delete transition"]:disabled').waitFor();
  await control(page, "Transition").selectOption("fade");
  await enter(page, "Duration", "1");
  await comesTo(async () => (await film(studio)).typed.dive[1].transition, { kind: "fade", duration: 1 });
  await control(page, "Transition").selectOption("match");
  await shows(page, ".mistake", /^A match needs two dives of one formula/);
  await enter(page, "Holds", "1");
  await becomes(studio, ({ keyframe }) => keyframe[0].hold, 1, 1);

  await press(page, "Move the dive later");
  await comesTo(() => order(studio), ["2 at 0", "4 at 12", "3 at 19"]);
  await shows(page, "#dive-name", "Dive 3 of 3");
  await drag(page, await pointIn(control(page, "Dive 1")), await pointIn(control(page, "Dive 3"), 0.9));
  await comesTo(() => order(studio), ["4 at 0", "3 at 7", "2 at 12"]);
  await shows(page, "#blocks", /1 <b>b<\/b>.*3 <b>a<\/b>/);

  await page.locator("#chosen").evaluate((input) => (input.click = () => {}));
  await press(page, "Replace…");
  await page.locator("#chosen").evaluate((input) => {
    const data = new DataTransfer();
    data.items.add(new File(["Re: -1.25\nIm: 0\nZoom: 9\nIterations: 900\n"], "place.kfr"));
    Object.assign(input, { files: data.files }).dispatchEvent(new Event("change"));
  });
  await comesTo(() => order(studio), ["4 at 0", "3 at 7", "9 at 12"]);

  // An editor puts another dive before the one that is selected.
  await save(page);
  await press(page, "Dive 2");
  await control(page, "Delete dive").waitFor();
  const longer = studio.read("scene.toml").replace("[[dive]]\ntrack = 1", `${dive(7, "")}[[dive]]\ntime = 2`);
  studio.write("scene.toml", longer);
  await shows(page, "#dive-name", "Dive 3 of 4");
  await page.keyboard.press("Delete");
  await comesTo(() => order(studio), ["7 at 0", "4 at 2", "9 at 12"]);
  await page.locator('#delete[aria-label="Delete dive"]:disabled').waitFor();

  await enter(page, "Holds", "0.5");
  await press(page, "Dive 1");
  await shows(page, "#dive-name", "Dive 1 of 3");
  await press(page, "Undo");
  await shows(page, "#dive-name", "Dive 3 of 3");
});

test("main: a film plays across its joins, shows its frames, and takes a theme and lyrics", async (t) => {
  const studio = await serve(t, FILES);
  const page = await open(t, browser, studio);
  await page.mouse.click(...(await pointIn(page.locator("#scrubber"), 0.82, 0.3)));
  await page.keyboard.press("Space");
  await page.locator('.block[aria-label="Dive 2"][aria-current=true]').waitFor();
  await until(async () => (await playhead(page)) < 5);
  await shows(page, "#film-clock", /0:1[2-6]/);
  assert.match(await page.locator("#song").getAttribute("src"), /track=1/);
  await press(page, "Pause");

  await drop(page, "words.lrc", "[00:00.10]<b>Hello</b> & goodbye\n[00:04.00]\n");
  await shows(page, "#captions", "& goodbye");
  await openPanel(page, "film");
  await enter(page, "Size", "200");
  await drop(page, "cover.png", cover("red"));
  await comesTo(async () => (await film(studio)).typed.look?.theme.length > 0, true);
  await press(page, "Close");
  await save(page);

  // Halfway through the dissolve, under the lyrics.
  await page.locator("#scrubber").focus();
  for (const key of ["Home", "ArrowRight"]) await page.keyboard.press(key);
  await shows(page, "#clock", "0:01.0");
  const shown = await photograph(page);
  const [same, other] = ["13", "15"].map((time) => {
    studio.mandelreel("preview", "scene.toml", "--time", time, "--size", "640x360");
    return difference(shown, studio.run("cat", "scene.png"));
  });
  assert(same < 3 && other > 3 * same, `${same} levels from its own frame, and ${other} from another`);
});

test("the bin takes the lyrics that are named, and Flights leaves a landscape of one's own alone", async (t) => {
  const scene = `${FILM}[dive.landscape]\ntilt = 55\n[lyrics]\nfile = "all.lrc"\n`;
  const studio = await serve(t, { ...FILES, "scene.toml": scene, "all.lrc": "[00:01.00]All\n" });
  const page = await open(t, browser, studio, { viewport: { width: 1100, height: 700 } });
  await openPanel(page, "film");
  await drop(page, "own.lrc", "[00:02.00]Own\n");
  await shows(page, "#lyrics-name", "own.lrc");
  await press(page, "Remove the lyrics");
  await shows(page, "#lyrics-name", "all.lrc");
  await press(page, "Dive 3");
  await until(() => control(page, "Flights").isDisabled());
  const { x, width } = await page.locator("#add").boundingBox();
  assert(x + width < 1100);
});

test("the files for an upload are made and shown, and chapters of one's own are kept", async (t) => {
  const studio = await serve(t, { ...FILES, "scene.upload/chapters.txt": "mine" });
  const page = await open(t, browser, studio);
  await openPanel(page, "output");
  await press(page, "Make the files");
  await shows(page, "#render-status", "Wrote the files for an upload");
  await page.getByAltText("Thumbnail 6").waitFor();
  assert.equal(await control(page, "Chapters").inputValue(), "0:00 <b>a</b>\n0:12 <b>b</b>\n");
  assert.equal(studio.read("scene.upload/chapters.old.txt"), "mine");
  const size = () => control(page, "The short").evaluate((short) => [short.videoWidth, short.videoHeight]);
  await comesTo(size, [90, 160]);
});
