import assert from "node:assert/strict";
import { after, test } from "node:test";

import {
  TOUR, control, difference, drop, launch, open, openTab, photograph, place, press, save, serve, sharp, shows, until,
} from "./studio.js";

const browser = await launch();
after(() => browser.close());

const keyframes = (studio) => JSON.parse(studio.mandelreel("check", "scene.toml", "--json", "--quick")).keyframes;

/** Where a point of the plane is on screen, for a view that is not turned. */
async function screenPoint(page, re, im) {
  const [view, frame] = [await place(page), await page.locator("#frame").boundingBox()];
  // Exactly, since the differences are far below what a number holds.
  const fixed = (text) => {
    const [whole, fraction = ""] = text.split(".");
    return BigInt(whole + fraction.padEnd(60, "0"));
  };
  const pixels = (from, to) => ((Number(fixed(to) - fixed(from)) / 1e60) * Number(view.zoom) * frame.height) / 4;
  return [frame.x + frame.width / 2 + pixels(view.re, re), frame.y + frame.height / 2 - pixels(view.im, im)];
}

test("from an empty folder to a video that ends on the explored view", async (t) => {
  const studio = await serve(t);
  const page = await open(t, browser, studio);
  assert.deepEqual(studio.list(), []);

  // Towards i, which has shapes around it at every depth.
  for (const [index, goal] of [1e6, 1e13, 1e21].entries()) {
    for (let zoom; (zoom = Number((await place(page)).zoom)) < goal;) {
      await page.mouse.move(...(await screenPoint(page, "0", "1")));
      for (let notch = 0; notch < 3; notch++) await page.mouse.wheel(0, -400);
      await until(async () => Number((await place(page)).zoom) > 60 * zoom);
    }
    if (index === 2) await page.keyboard.press("e");
    await press(page, "Add keyframe");
    await shows(page, "#keyframe-name", `Keyframe ${index + 2}`);
    await page.getByLabel("Arrives").fill(`0:0${index + 1}`);
    await page.keyboard.press("Enter");
    await shows(page, "#duration", `0:0${index + 1}.0`);
  }
  await page.getByLabel("Holds").fill("0.5");
  await page.keyboard.press("Enter");
  await shows(page, "#duration", "0:03.5");

  const before = await photograph(page);
  await press(page, "Look");
  await openTab(page, "Layers");
  await press(page, "Palette ember");
  await page.getByRole("button", { name: "Palette ember", pressed: true }).waitFor();
  const [explored, view] = [await photograph(page), await place(page)];

  await page.locator("[data-panel=output]").click();
  await control(page, "Size").selectOption("640x360");
  await control(page, "Frames/s").selectOption("24");
  await control(page, "Quality").selectOption("draft");
  await shows(page, "#facts", "84 frames");
  await save(page);
  const saved = keyframes(studio);
  assert.deepEqual(
    saved.map(({ time }) => time),
    [0, 1, 2, 3],
  );
  assert.deepEqual([saved[3].re, saved[3].im, saved[3].zoom, saved[3].rotation], [view.re, view.im, view.zoom, 15]);
  assert(Number(view.zoom) > 1e20);

  await press(page, "Render the video");
  await shows(page, "#render-status", "Wrote scene.mp4");
  assert.deepEqual(studio.list(), ["scene.mp4", "scene.toml"]);
  const last = studio.run("ffmpeg", ..."-i scene.mp4 -vf select=eq(n\\,83) -c:v png -f image2pipe -".split(" "));
  const [same, other] = [difference(last, explored), difference(last, before)];
  assert(same < 4 && other > 20, `${same} levels from the explored view, ${other} from the old palette's`);

  await page.locator("#player").evaluate((player) => Object.assign(player, { muted: true, currentTime: 3 }).play());
  await until(() => page.locator("#player").evaluate((player) => player.ended && player.videoWidth === 640));
});

test("outside edits, a broken file and a conflict", async (t) => {
  const name = "<img src=x onerror=fail()>.toml";
  const studio = await serve(t, { [name]: TOUR }, [name]);
  const page = await open(t, browser, studio);
  assert.equal(await page.locator("#file-name").textContent(), name);

  const caption = '\n[[caption]]\ntext = "<b>bold</b>"\ntime = 1\n';
  const edited = TOUR.replace("zoom = 100", "zoom = 250") + caption;
  studio.write(name, edited);
  await shows(page, "#zoom", "250");
  assert.equal(await page.locator("#captions").textContent(), "<b>bold</b>");
  const good = await photograph(page);

  studio.write(name, edited.replace("zoom = 250", 'zoom = "<i>"'));
  await shows(page, "#problem", `${name}:12: \`<i>\` is not a decimal number`);
  assert.equal(difference(good, await photograph(page)), 0);
  studio.write(name, edited);
  await page.locator("#problem").waitFor({ state: "hidden" });

  await page.getByLabel("Arrives").fill("9");
  await page.keyboard.press("Enter");
  await shows(page, "#duration", "0:09.0");
  studio.write(name, TOUR);
  await page.locator("#conflict").waitFor();
  await press(page, "Save");
  await shows(page, "#toast", "changed elsewhere");
  assert.equal(studio.read(name), TOUR);
  await press(page, "Keep my changes");
  await shows(page, "#save", "Saved");
  assert.equal(studio.read(name), edited.replace("time = 6", "time = 9"));
  assert.equal(studio.read(name.replace(".toml", "-conflict.toml")), TOUR);

  await press(page, "Delete keyframe");
  await shows(page, "#duration", "0:00.0");
  assert.deepEqual(await studio.signal("SIGINT"), [130, null]);
  assert(!studio.read(name.replace(".toml", "-unsaved.toml")).includes("zoom"));
  await page.locator("#offline").waitFor();
});

test("dragging, pinching, history, minibrots and dropped files", async (t) => {
  const page = await open(t, browser, await serve(t), { hasTouch: true });
  const near = (actual, expected) => assert(Math.abs(actual - expected) < 0.02, `${actual} is not ${expected}`);
  const { x, y, width, height } = await page.locator("#frame").boundingBox();
  const centre = [x + width / 2, y + height / 2];

  // With the server held back, the old picture must move by itself. All pictures are held, since a thumbnail may
  // be asked for first.
  let release;
  const held = new Promise((resolve) => (release = resolve));
  await page.route("**/draw", (route) => held.then(() => route.continue()));
  const still = await page.locator("#picture canvas").boundingBox();
  await page.mouse.move(...centre);
  await page.mouse.down();
  await page.mouse.move(centre[0] + height / 4, centre[1], { steps: 3 });
  await page.mouse.up();
  near((await page.locator("#picture canvas").boundingBox()).x - still.x, height / 4);
  release();
  near((await place(page)).re, -1.75);

  const touch = await page.context().newCDPSession(page);
  const fingers = (spread) => [-spread, spread].map((offset, id) => ({ id, x: centre[0] + offset, y: centre[1] }));
  await touch.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: fingers(20) });
  await touch.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: fingers(200) });
  await touch.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await until(async () => Math.abs((await place(page)).zoom - 10) < 0.1);
  const pinched = await place(page);
  near(pinched.re, -1.75);

  await press(page, "Back");
  await until(async () => (await place(page)).zoom === "1");
  await page.keyboard.press("Alt+ArrowRight");
  await until(async () => (await place(page)).zoom === pinched.zoom);

  await press(page, "Find minibrot");
  await shows(page, "#toast", "period 3");

  const im = `1.${"0".repeat(400)}123`;
  await drop(page, "deep.kfr", `Re: 0\r\nIm: ${im}\r\nZoom: 1E400\r\nIterations: 5000\r\n`);
  await until(async () => (await place(page)).im === im);
  page.once("dialog", (dialog) => dialog.accept("Second"));
  const entry = (name, re) => `${name} {\n  reset type=mandel center-mag=${re}/0/8\n}\n`;
  await drop(page, "two.par", entry("First", -1.5) + entry("Second", -1.25));
  await until(async () => (await place(page)).re === "-1.25");
  await drop(page, "notes.txt", "Dear diary");
  await shows(page, "#toast", "notes.txt:");
});

test("a reload keeps the explored place, its history and the selected keyframe", async (t) => {
  const page = await open(t, browser, await serve(t, { "scene.toml": TOUR }));
  const reaches = (zoom) => until(async () => (await place(page)).zoom === zoom);
  await page.keyboard.press(",");
  await reaches("1");
  await press(page, "Zoom in");
  await reaches("2");
  // Going back records the place without a wait.
  await press(page, "Back");
  await press(page, "Forward");
  await reaches("2");
  await press(page, "Zoom in");
  await reaches("4");

  await page.reload();
  await reaches("4");
  await shows(page, "#keyframe-name", "Keyframe 1");
  await press(page, "Back");
  await reaches("2");
  await page.reload();
  await reaches("2");
  await press(page, "Forward");
  await reaches("4");
});

test("the timeline scrubs, plays, retimes, moves and undoes", async (t) => {
  const studio = await serve(t, { "scene.toml": TOUR });
  const page = await open(t, browser, studio);
  const track = await page.locator("#scrubber").boundingBox();
  const second = (0.9 * track.width) / 6;

  await page.mouse.click(track.x + 3 * second, track.y + 20);
  await shows(page, "#clock", "0:03.0");
  const time = await page.locator("#scrubber").getAttribute("aria-valuenow");
  studio.mandelreel("preview", "scene.toml", "--time", time);
  assert(difference(await photograph(page), studio.run("cat", "scene.png")) < 3);
  await page.keyboard.press("Space");
  await shows(page, "#clock", "0:06.0");
  await until(async () => (await place(page)).zoom === "100");

  const card = await page.getByRole("button", { name: "Keyframe 2" }).boundingBox();
  await page.mouse.move(card.x + 20, card.y + 20);
  await page.mouse.down();
  await page.mouse.move(card.x + 20 - 2 * second, card.y + 20, { steps: 3 });
  await page.mouse.up();
  await shows(page, "#duration", "0:04.0");
  await sharp(page);
  await press(page, "Zoom in");
  await press(page, "Move here");
  await page.locator("#move-here:disabled").waitFor();
  await save(page);
  const moved = 're = "-0.7436"\nim = "0.1318"\nzoom = "200"\ntime = 4\n';
  assert.equal(studio.read("scene.toml"), TOUR.replace(/re = .*/s, moved));

  await press(page, "Look");
  await openTab(page, "Layers");
  const before = await photograph(page);
  await control(page, "Offset").click();
  await until(async () => difference(before, await photograph(page)) > 20);
  for (let step = 0; step < 3; step++) await page.keyboard.press("Control+z");
  await page.locator("#undo:disabled").waitFor();
  await save(page);
  assert.equal(studio.read("scene.toml"), TOUR);
});

test("a render is estimated, stopped and resumed", async (t) => {
  const studio = await serve(t, { "scene.toml": TOUR.replace("time = 6", "time = 90") });
  const page = await open(t, browser, studio);
  await page.locator("[data-panel=output]").click();
  await shows(page, "#estimate", /About .* to render/);
  await press(page, "Render the video");
  // In the page, so that the render cannot finish between our seeing its progress and our click.
  await page.locator("#progress").evaluate(async (progress) => {
    while (progress.value < 0.1) await new Promise(requestAnimationFrame);
    document.getElementById("stop").click();
  });
  await press(page, "Resume the video");
  await shows(page, "#render-status", /Wrote scene.mp4, with \d+ frames from before/);
  const count = "-v error -count_packets -show_entries stream=nb_read_packets -of csv=p=0 scene.mp4";
  assert.equal(Number(studio.run("ffprobe", ...count.split(" "))), 900);
});
