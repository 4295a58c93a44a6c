// Puts the page together.

import { exchange } from "./api.js";
import { setUpBeat } from "./beat.js";
import { setUpBlocks } from "./blocks.js";
import { setUpDetails } from "./details.js";
import { element } from "./dom.js";
import { acceptDrops, fileChooser } from "./drops.js";
import { setUpExploring } from "./explore.js";
import { setUpFile } from "./file.js";
import { setUpFilm } from "./film.js";
import { setUpFinds } from "./finds.js";
import { setUpFractal } from "./fractal.js";
import { listenForGestures } from "./gestures.js";
import { keepHistory } from "./history.js";
import { setUpInspector } from "./inspector.js";
import { listenForKeys } from "./keys.js";
import { setUpLook } from "./look.js";
import { Music } from "./music.js";
import { Output } from "./output.js";
import { Panels } from "./panels.js";
import { setUpPlayback } from "./playback.js";
import { setUpStart } from "./start.js";
import { Store } from "./store.js";
import { Timeline } from "./timeline.js";
import { Track } from "./track.js";
import { setUpUpload } from "./upload.js";
import { Viewer } from "./viewer.js";

const store = new Store(await exchange());
const viewer = new Viewer(store.scene.keyframes[0].place);
const timeline = new Timeline(store, viewer);
const [panels, music, chooser] = [new Panels(), new Music(store), fileChooser()];
new Track(store, timeline, music);
new Output(store, timeline, panels);
listenForGestures(element("picture"), viewer);
listenForKeys(viewer, timeline, panels, setUpFile(store));
setUpInspector(store, viewer, timeline, panels);
setUpPlayback(store, viewer, timeline);
setUpBlocks(store, viewer, timeline, panels);
setUpBeat(store, timeline, panels, music);
setUpDetails(store, timeline, panels);
setUpExploring(store, viewer, timeline, panels);
setUpFinds(store, viewer, timeline);
setUpFractal(store, viewer, timeline, panels);
setUpUpload(store, panels);
const takeLook = setUpLook(store, viewer, timeline, panels);
const start = setUpStart(store, viewer, timeline, panels, chooser.choose);
acceptDrops(store, viewer, timeline, panels, chooser, {
  takeLook,
  start,
  film: setUpFilm(store, panels, chooser.choose),
});
keepHistory(store, viewer, timeline);
if (store.constants.songs.length && store.scene.duration === 0 && !store.file.isUnread)
  start.takeSongs(store.constants.songs);
