// Generated from the Rust types of the same names, which have the comments.
// UPDATE_TYPES=1 cargo test --lib page_types

export type Bookmark = { im: string, name: string, re: string, rotation: number, stretch?: Array<number> | null, zoom: string };
export type CaptionOutline = { end: number, start: number, text: string };
export type Constants = { firstLayerKeys: Array<string>, overridden: Array<string>, palettes: Array<NamedPalette>, schema: any, shapes: Array<string>, song: SongAnswer | null, sourceKeys: Array<string>, styles: Array<string> };
export type CueOutline = { changes: Array<string>, index: number, reached: number, time: number };
export type Delivery = { end: number | null, ending: string | null, folder: string, keepParts: boolean, preset: string | null, start: number | null };
export type DiveAnswer = { bpm: number | null, cost: string, place: PlaceText, shapes: Array<string>, thumbnails: Array<string>, zoom: string };
export type DiveOrder = { bpm?: number | null, seed: number, song: string };
export type DrawMessage = { limited: boolean, place: PlaceText, zoom: string }
  | { height: number, width: number }
  | { error: string };
export type Edit = { after: number, kind: "add", place: PlaceText, time?: number | null }
  | { index: number, kind: "move", place: PlaceText }
  | { index: number, kind: "retime", time: string }
  | { index: number, kind: "hold", time: string }
  | { index: number, kind: "pace", speed: number }
  | { index: number, kind: "swap" }
  | { index: number, kind: "delete" }
  | { changes: Array<KeyChange>, kind: "set" }
  | { kind: "replace", text: string };
export type EstimateAnswer = { estimate: string | null, warnings: Array<string> };
export type FileStatus = { canRedo: boolean, canUndo: boolean, conflict: boolean, copy: string | null, name: string, problem: string | null, unsaved: boolean };
export type Gesture = { degrees: number, scale: number, x: number, y: number };
export type KeyChange = { path: Array<PathStep>, value: any };
export type KeyframeOutline = { hold: number, light: number, pace: number, place: PlaceText, time: number, zoom: string };
export type Listing = { isNew: boolean, own: number | null };
export type LocateAnswer = { place: PlaceText, warnings: Array<string> };
export type LookAnswer = { look: any, warnings: Array<string> };
export type LookOutline = { lamp: Array<Listing>, layer: Array<Listing>, look: any, owner: LookOwner };
export type LookOwner = { kind: "scene" }
  | { index: number, kind: "keyframe" }
  | { index: number, kind: "cue" };
export type MinibrotAnswer = { period: number, place: PlaceText, remark: string | null };
export type NamedPalette = { name: string, stops: Array<string> };
export type PathStep = number | string;
export type PictureRequest = { details?: boolean, fractal?: any, gesture?: Gesture | null, height: number, place?: PlaceText | null, purpose: Purpose, style?: string | null, time: number, widening?: number | null, width: number };
export type PlaceText = { im: string, re: string, rotation: number, stretch?: Array<number> | null, zoom: string };
export type PlotAnswer = { beats: Array<number>, beatsPerBar: number, depth: Array<number>, end: number, firstBeat: number, loudness: Array<number>, pace: Array<number>, start: number };
export type Provenance = "current" | "earlier" | "unlike" | "other" | "unknown";
export type Purpose = "view" | "draft" | "thumbnail";
export type Question = { for: "place", gesture?: Gesture | null, place?: PlaceText | null, time: number }
  | { for: "minibrot", place: PlaceText, time: number }
  | { doublings: number, for: "way", place: PlaceText, seed: number, shape?: string | null, time: number }
  | { for: "endless", place: PlaceText }
  | { for: "unskewed", place: PlaceText }
  | { for: "limit", place: PlaceText, time: number }
  | { for: "dive", order: DiveOrder }
  | { for: "composition", order: DiveOrder, style?: string | null }
  | { end: number, for: "plot", start: number }
  | { for: "bookmarks" }
  | { for: "colours" }
  | { for: "estimate" };
export type RenderStage = "idle" | "surveying" | "drawing" | "joining" | "done" | "stopped" | "failed";
export type RenderStatus = { delivery: Delivery, done: number, folder: string, frames: number, hasParts: boolean, notes: Array<string>, output: string, provenance: Provenance | null, reused: number, secondsLeft: number | null, stage: RenderStage, written: number | null };
export type SceneOutline = { captions: Array<CaptionOutline>, cues: Array<CueOutline>, depth: Array<number>, duration: number, followsMusic: boolean, fps: number, frames: number, hasLook: boolean, height: number, home: PlaceText, isLandscape: boolean, keyframes: Array<KeyframeOutline>, looks: Array<LookOutline>, pace: Array<number>, quality: string, songStart: number | null, typed: any, warnings: Array<string>, width: number };
export type SongAnswer = { name: string, seconds: number };
export type StillRequest = { place?: PlaceText | null, size: string, time: number };
export type StudioCommand = { continues: boolean, do: "edit", edit: Edit, revision: number }
  | { do: "undo" }
  | { do: "redo" }
  | { do: "save" }
  | { do: "resolve", keep: Winner }
  | { do: "render", replace: boolean }
  | { do: "stop" }
  | { delivery: Delivery, do: "deliver" }
  | { bookmark: Bookmark, do: "bookmark" }
  | { do: "forget", index: number };
export type StudioState = { constants: Constants | null, file: FileStatus, render: RenderStatus, revision: number, scene: SceneOutline | null };
export type UploadHeader = { entry?: string | null, name: string, zoom?: string | null };
export type WayAnswer = { stops: Array<WayStop> };
export type WayStop = { place: PlaceText, shape: string, words: string };
export type Winner = "page" | "file";
