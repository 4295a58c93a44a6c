// Generated from the Rust types of the same names, which have the comments.
// UPDATE_TYPES=1 cargo test --lib page_types

export type BeatCount = { barOne: number, bpm: number, doubt: string | null, isSteady: boolean, perBar: number };
export type Bookmark = { formula?: FormulaText | null, im: string, julia?: Array<string> | null, name: string, power?: number | null, re: string, rotation: number, stretch?: Array<number> | null, zoom: string };
export type CaptionOutline = { end: number, start: number, text: string };
export type Constants = { endings: Array<string>, firstLayerKeys: Array<string>, moods: Array<string>, overridden: Array<string>, palettes: Array<NamedPalette>, schema: any, shapes: Array<string>, songs: Array<SongAnswer>, sourceKeys: Array<string>, styles: Array<string> };
export type CueOutline = { changes: Array<string>, index: number, reached: number, time: number };
export type Delivery = { end: number | null, folder: string, keep_parts: boolean, start: number | null };
export type DiveOutline = { digest: string, duration: number, key: string, start: number, title: string | null, transition: string, typicalTime: number, zoom: string };
export type DraftFrame = { due: number, isReady: boolean, time: number };
export type DraftRequest = { end: number, from: number, lead?: number | null, loopStart?: number | null, mostSide: number, side: number, treatment?: number | null };
export type DrawMessage = { limited: boolean, place: PlaceText, zoom: string }
  | { frame: DraftFrame | null, height: number, width: number }
  | { error: string };
export type Edit = { after: number, kind: "add", place: PlaceText, time?: number | null }
  | { index: number, kind: "move", place: PlaceText }
  | { index: number, kind: "retime", time: string }
  | { index: number, kind: "hold", time: string }
  | { index: number, kind: "pace", speed: number }
  | { index: number, kind: "swap" }
  | { index: number, kind: "delete" }
  | { changes: Array<KeyChange>, kind: "set" }
  | { changes: Array<KeyChange>, format?: FileFormat | null, kind: "setInFile" }
  | { kind: "replace", text: string }
  | { kind: "count", meter: MeterKeys }
  | { index: number, kind: "section", time: number }
  | { kind: "revise", revision: Revision, text: string }
  | { kind: "moveDive", to: number }
  | { kind: "removeDive" }
  | { kind: "replaceDive", text: string };
export type EstimateAnswer = { estimate: string | null, warnings: Array<string> };
export type FileFormat = { alpha: boolean, ending: string | null };
export type FileStatus = { canRedo: boolean, canUndo: boolean, conflict: boolean, copy: string | null, isUnread: boolean, missing: Array<string>, name: string, problem: string | null, rescued: string | null, unsaved: boolean };
export type FilmOutline = { dives: Array<DiveOutline>, duration: number, fps: number, frames: number, height: number, isFilm: boolean, quality: string, soundtrack: Array<TrackOutline>, typed: any, warnings: Array<Warning>, width: number };
export type FormulaText = string | Array<string>;
export type FoundFile = { given: string, kept: string };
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
export type MeterKeys = { beats_per_bar?: number | null, bpm?: number | null, first_beat?: number | null };
export type MinibrotAnswer = { period: number, place: PlaceText, remark: string | null };
export type MusicAnswer = { beats: Array<number>, count: BeatCount | null, firstBeat: number, kicks: Array<number>, sections: Array<SectionOutline>, snares: Array<number> };
export type NamedPalette = { name: string, stops: Array<string> };
export type Order = { flights: boolean, shape?: Shape | null, style?: string | null, theme?: Array<string> | null, way: WayOrder };
export type OrderedTrack = { file: string, lyrics?: string | null };
export type PathStep = number | string;
export type PictureRequest = { details?: boolean, dive?: number | null, fractal?: any, gesture?: Gesture | null, height: number, place?: PlaceText | null, purpose: Purpose, style?: string | null, time: number, widening?: number | null, width: number };
export type PlaceText = { formula?: FormulaText | null, im: string, julia?: Array<string> | null, power?: number | null, re: string, rotation: number, stretch?: Array<number> | null, zoom: string };
export type PlotAnswer = { depth: Array<number>, end: number, loudness: Array<number>, pace: Array<number>, start: number };
export type Provenance = "current" | "earlier" | "unlike" | "other" | "unknown";
export type Purpose = "view" | "thumbnail";
export type Question = { for: "place", gesture?: Gesture | null, place?: PlaceText | null, time: number }
  | { for: "minibrot", place: PlaceText, time: number }
  | { doublings: number, for: "way", place: PlaceText, seed: number, shape?: string | null, time: number }
  | { for: "endless", place: PlaceText }
  | { for: "unskewed", place: PlaceText }
  | { for: "limit", place: PlaceText, time: number }
  | { files: Array<string>, for: "album" }
  | { for: "treatment", order: Order }
  | { for: "composition", order: Order }
  | { for: "revision", revision: Revision, seed: number }
  | { end: number, for: "music" }
  | { for: "taps", times: Array<number> }
  | { end: number, for: "plot", start: number }
  | { for: "bookmarks" }
  | { for: "colours" }
  | { for: "estimate" }
  | { for: "upload" };
export type RenderStage = "idle" | "surveying" | "drawing" | "joining" | "done" | "stopped" | "failed";
export type RenderStatus = { delivery: Delivery, done: number, folder: string, format: FileFormat, frames: number, hasParts: boolean, isUpload: boolean, notes: Array<string>, output: string, provenance: Provenance | null, reused: number, secondsLeft: number | null, stage: RenderStage, written: number | null };
export type Revision = "looks" | "flights" | "dive";
export type SceneOutline = { captions: Array<CaptionOutline>, cues: Array<CueOutline>, depth: Array<number>, duration: number, followsMusic: boolean, hasLook: boolean, hasSong: boolean, home: PlaceText, index: number, isLandscape: boolean, keyframes: Array<KeyframeOutline>, looks: Array<LookOutline>, musicPath: Array<PathStep>, pace: Array<number>, songStart: number, typed: any };
export type SectionOutline = { role: string, start: number };
export type Shape = "wide" | "upright" | "square";
export type SongAnswer = { file: string, lyrics: string | null, seconds: number, title: string | null };
export type StillRequest = { place?: PlaceText | null, size: string, time: number };
export type StudioCommand = { continues: boolean, do: "edit", edit: Edit, revision: number }
  | { do: "undo" }
  | { do: "redo" }
  | { do: "save" }
  | { do: "resolve", keep: Winner }
  | { do: "render", replace: boolean }
  | { do: "upload" }
  | { do: "stop" }
  | { delivery: Delivery, do: "deliver" }
  | { bookmark: Bookmark, do: "bookmark" }
  | { bookmark: Bookmark, do: "forget" }
  | { do: "relink", found: Array<FoundFile> }
  | { do: "rescued", wanted: boolean };
export type StudioState = { composing: string | null, constants: Constants | null, file: FileStatus, film: FilmOutline | null, render: RenderStatus, revision: number, scene: SceneOutline | null };
export type TrackOutline = { end: number, key: string, offset: number, start: number };
export type TreatmentAnswer = { bpm: number | null, cost: string | null, duration: number, id: number, mood: string, shapes: Array<string>, soundtrack: Array<TrackOutline>, thumbnails: Array<string>, zoom: string };
export type UploadAnswer = { chapters: string | null, folder: string, hasShort: boolean, thumbnails: Array<string> };
export type UploadHeader = { entry?: string | null, name: string, zoom?: string | null };
export type Warning = { cue: number | null, dive: number | null, words: string };
export type WayAnswer = { stops: Array<WayStop> };
export type WayOrder = { bpm?: number | null, mood?: string | null, seed: number, tracks: Array<OrderedTrack> };
export type WayStop = { place: PlaceText, shape: string, words: string };
export type Winner = "page" | "file";
