"""From a piece to a clip of sound, each time with other players and another studio."""

import subprocess
from dataclasses import dataclass
from pathlib import Path
from random import Random

import mido
import numpy as np
from numpy.typing import NDArray
from scipy import signal

from piece import DRUMS, Note, Piece

RATE = 22_050
SECONDS = 24
FONTS = ["FluidR3_GM", "FluidR3_GM", "MuseScore_General_Full", "MuseScore_General_Full", "TimGM6mb", "OPL-3_FM_128M"]
KITS = [0, 0, 0, 8, 16, 16, 24, 25, 25, 32]
HITS = [(35, 36), (38, 39, 40), (42, 44, 46, 51, 59)]
"""General MIDI's notes of the kick, the snare and the hat."""

Samples = NDArray[np.float64]


@dataclass
class Clip:
    """Times are in seconds. What is not known is None."""

    samples: Samples
    beats: list[float]
    downbeats: list[float]
    hits: list[list[float]] | None


def _synthesised(notes: list[Note], programs: dict[int, int], random: Random, scratch: Path) -> Samples:
    """These notes' times are in seconds."""
    events = [(0.0, mido.Message("program_change", channel=channel, program=it)) for channel, it in programs.items()]
    for note in notes:
        on = mido.Message("note_on", channel=note.channel, note=note.pitch, velocity=int(min(max(note.velocity, 1), 127)))
        events += [(note.start, on), (min(note.start + max(note.length - 0.002, 0.01), SECONDS), on.copy(velocity=0))]
    events.sort(key=lambda event: event[0])
    ticks = np.diff([round(1000 * time) for time, _ in events], prepend=0)
    track = mido.MidiTrack(message.copy(time=int(tick)) for tick, (_, message) in zip(ticks, events, strict=True))
    mido.MidiFile(tracks=[track], ticks_per_beat=500).save(scratch / "clip.mid")
    font = f"/usr/share/sounds/sf2/{random.choice(FONTS)}.sf2"
    options = f"-niq -R 0 -C 0 -r {RATE} -o synth.dynamic-sample-loading=1 -o synth.polyphony=64 -T raw -O float"
    subprocess.run(
        ["fluidsynth", *options.split(), "-F", "clip.raw", font, "clip.mid"], cwd=scratch, capture_output=True, check=True
    )
    samples = np.fromfile(scratch / "clip.raw", np.float32).reshape(-1, 2).mean(1)[: SECONDS * RATE]
    return np.pad(samples.astype(np.float64), (0, SECONDS * RATE - len(samples)))


def _machine_drum(kind: int, random: Random) -> Samples:
    """A kick, a snare or a hat as a drum machine makes them: a falling sine, and filtered noise."""
    time = np.arange(RATE // 2) / RATE
    noise = np.random.default_rng(random.randrange(10**9)).normal(size=len(time))
    pitch = random.uniform(*[(40, 70), (150, 260), (1, 1)][kind])
    sweep = 1 + random.choice([0, 1, 3, 6]) / (1 + 4 * kind) * np.exp(-time * random.uniform(30, 90))
    tone = np.tanh(
        random.uniform(1, 3) * np.sin(2 * np.pi * np.cumsum(pitch * sweep) / RATE) * np.exp(-time * random.uniform(8, 30))
    )
    band = [(500, 5000), (random.uniform(100, 1200), random.uniform(2500, 10_000)), (random.uniform(3000, 8000), 10_900)][kind]
    hiss = signal.sosfilt(signal.butter(1 + kind // 2, band, "bandpass", fs=RATE, output="sos"), noise)
    hiss *= np.exp(-time * random.uniform(*[(150, 400), (14, 40), (20, 120)][kind]))
    weights = [(1, random.choice([0, 0.1, 0.4])), (random.uniform(0, 0.5), 0.6), (0, 0.2)][kind]
    drum: Samples = (weights[0] * tone + weights[1] * hiss) * random.uniform(0.4, 1.2) * np.minimum(1, 20 * (0.5 - time))
    return drum


def _with_machine_drums(samples: Samples, hits: list[list[Note]], random: Random) -> Samples:
    """The kick may duck the rest, as in dance music."""
    strokes = np.zeros((len(hits), len(samples)))
    for row, notes in zip(strokes, hits, strict=True):
        for note in notes:
            row[int(note.start * RATE)] = (note.velocity / 110) ** 2
    recovery = np.exp(-np.arange(RATE // 2) / RATE * random.uniform(6, 14))
    ducking = random.choice([0, 0, 0.5, 0.9]) * signal.oaconvolve(strokes[0], recovery)[: len(samples)].clip(0, 1)
    drums = sum(signal.oaconvolve(row, _machine_drum(kind, random))[: len(samples)] for kind, row in enumerate(strokes))
    mixed: Samples = samples * (1 - ducking) + drums * max(float(samples.std()), 0.003) * random.uniform(1.5, 8)
    return mixed


def mastered(samples: Samples, random: Random) -> Samples:
    """With a room, an equaliser, a compressor and a limiter, as on a record."""
    noise = np.random.default_rng(random.randrange(10**9))
    time = np.arange(2 * RATE) / RATE
    room = signal.lfilter([1], [1, -0.6], noise.normal(size=len(time))) * np.exp(-time * random.uniform(2.5, 14))
    room *= random.choice([0, 0.15, 0.3, 0.5, 0.9]) / np.linalg.norm(room)
    room[0] = 1
    hertz = [0, 60, 150, 500, 1500, 4000, 7000, RATE / 2]
    gains = 10 ** (noise.normal([3, 3, 1, 0, 0, 2, 3, 3], 4) / 20)
    equaliser = signal.minimum_phase(signal.firwin2(1023, hertz, gains**2, fs=RATE))
    samples = signal.oaconvolve(samples, signal.oaconvolve(room, equaliser))[: len(samples)]
    samples /= samples.std() + 1e-9
    power = signal.lfilter([0.001], [1, -0.999], samples**2)
    samples /= (1 + 4 * power) ** random.choice([0, 0.15, 0.3])
    samples = np.tanh(samples / (samples.std() + 1e-9) * random.choice([0.05, 0.2, 0.4, 0.8]))
    record: Samples = samples * 0.1 / (samples.std() + 1e-9) + noise.normal(size=len(samples)) * 10 ** random.uniform(-5.5, -2.7)
    return record


def played(piece: Piece, random: Random, scratch: Path) -> Clip:
    grid = np.arange(-8, max((note.start for note in piece.notes), default=0) + 8)
    drift = random.choice([0, 0, 0, 0.01, 0.04]) * np.sin(grid / random.uniform(2, 12) + random.uniform(0, 7))
    times = np.cumsum(60 / piece.bpm * (1 + drift))
    times -= random.uniform(times[6], max(times[8], times[-8] - SECONDS))
    swing = random.choice([0, 0, 0, 0, 0, 0.04, 0.08])
    looseness = random.choice([0, 0, 0.004, 0.01])
    shift = random.randint(-5, 6)
    gains = [random.uniform(0.75, 1.15) for _ in range(16)]
    has_drums = random.random() < 0.85 or all(note.channel == DRUMS for note in piece.notes)
    notes = []
    for note in piece.notes:
        start = float(np.interp(note.start + swing * (note.start % 0.5 == 0.25), grid, times)) + random.gauss(0, looseness)
        pitch = min(max(note.pitch + shift * (note.channel != DRUMS), 0), 127)
        if 0 <= start < SECONDS and (has_drums or note.channel != DRUMS):
            notes.append(Note(start, note.length * 60 / piece.bpm, note.channel, pitch, note.velocity * gains[note.channel]))
    hits = [[note for note in notes if note.channel == DRUMS and note.pitch in pitches] for pitches in HITS]
    is_machine = random.random() < 0.35
    by_machine = {note for own in hits for note in own if is_machine}
    programs = {**piece.programs, DRUMS: random.choice(KITS)}
    samples = _synthesised([note for note in notes if note not in by_machine], programs, random, scratch)
    if is_machine:
        samples = _with_machine_drums(samples, hits, random)
    count = piece.beats_per_bar
    beats = {int(beat): float(time) for beat, time in zip(grid, times, strict=True) if count and 0 <= beat <= grid[-8]}
    downbeats = [time for beat, time in beats.items() if count and beat % count == 0]
    heard = [[note.start for note in own if note.velocity > 35] for own in hits]
    return Clip(mastered(samples, random), list(beats.values()), downbeats, heard)
