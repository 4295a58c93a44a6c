"""Written music, whose beats and bars are therefore known."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from io import BytesIO

import mido

DRUMS = 9
"""General MIDI's channel for them."""


@dataclass(frozen=True)
class Note:
    """Its start and length are in beats."""

    start: float
    length: float
    channel: int
    pitch: int
    velocity: float


@dataclass
class Piece:
    """Bar 1 starts at beat 0. With no `beats_per_bar`, it has no beat at all."""

    bpm: float
    beats_per_bar: int | None
    notes: list[Note] = field(default_factory=list)
    programs: dict[int, int] = field(default_factory=dict)


def _events(file: mido.MidiFile) -> Iterator[tuple[float, mido.Message]]:
    ticks = 0
    for message in mido.merge_tracks(file.tracks):
        ticks += message.time
        yield ticks / file.ticks_per_beat, message


def from_midi(data: bytes) -> Piece | None:
    """None unless it keeps to one metre in quarter notes, and its notes keep to the written beat."""
    try:
        events = list(_events(mido.MidiFile(file=BytesIO(data), clip=True)))
    except (OSError, ValueError, EOFError, mido.KeySignatureError):
        return None
    metres = {(it.numerator, it.denominator) for _, it in events if it.type == "time_signature"} or {(4, 4)}
    tempos = sorted(it.tempo for _, it in events if it.type == "set_tempo") or [500_000]
    count, unit = min(metres)
    piece = Piece(6e7 / tempos[len(tempos) // 2], count)
    volumes: dict[int, float] = {}
    held: dict[tuple[int, int], tuple[float, float]] = {}
    for beat, message in events:
        if message.type == "program_change":
            piece.programs[message.channel] = message.program
        elif message.type == "control_change" and message.control == 7:
            volumes[message.channel] = message.value / 100
        elif message.type in ("note_on", "note_off"):
            key = (message.channel, message.note)
            if key in held:
                start, velocity = held.pop(key)
                piece.notes.append(Note(start, beat - start, *key, velocity))
            if message.type == "note_on" and message.velocity:
                held[key] = (beat, message.velocity * volumes.get(message.channel, 1))
    on_beats = sum(abs(note.start - round(note.start)) < 0.06 for note in piece.notes)
    is_plain = len(metres) == 1 and unit == 4 and 55 <= piece.bpm <= 210
    return piece if is_plain and on_beats > 0.25 * len(piece.notes) else None
