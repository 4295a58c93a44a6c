"""Made-up pieces: the accompaniments of MMA under a tune, and the kinds of music that MMA lacks."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from random import Random

from piece import DRUMS, Note, Piece, from_midi

BARS = 32
SCALE = [0, 2, 4, 5, 7, 9, 11]
CHORD_NAMES = ["C", "Dm", "Em", "F", "G", "Am"]
KICK, SNARE, CLAP, HAT, OPEN_HAT, CRASH, RIDE = 36, 38, 39, 42, 46, 49, 51
BASS, CHORDS, PAD, TUNE = 0, 1, 2, 15
VOICES = [0, 4, 11, 24, 26, 29, 30, 40, 48, 52, 53, 53, 54, 54, 56, 65, 68, 73, 80, 81, 85, 85]


@dataclass(frozen=True)
class Groove:
    """A pattern has a character for each sixteenth of a bar: the chance of a hit there in ninths, or a dot."""

    bpms: tuple[int, int]
    kick: str
    snare: str
    hats: list[str]


EIGHTHS, SIXTEENTHS, OFFBEATS, QUARTERS = "9.9." * 4, "9898" * 4, "..9." * 4, "9..." * 4
GROOVES = {
    "house": Groove((112, 150), "9...9...9...9..1", "....9..1.1..9..1", [OFFBEATS, OFFBEATS, SIXTEENTHS, "1282" * 4]),
    "techno": Groove((122, 178), "9...9...9...9...", "................", [OFFBEATS, SIXTEENTHS, EIGHTHS]),
    "drum and bass": Groove((160, 180), "9.2...1...91....", "....9..2.2..9..2", [EIGHTHS, "9.9292929.929.92"]),
    "breakbeat": Groove((105, 140), "9.3...4.1.73.1..", "....9..3.3..9..2", [EIGHTHS, SIXTEENTHS]),
    "hip hop": Groove((72, 104), "9.13..2343621.21", "....9.......9..1", [EIGHTHS, SIXTEENTHS, "9292" * 4]),
    "half time": Groove((125, 155), "9..2..3...22..2.", "........9......1", [EIGHTHS, SIXTEENTHS, "6363" * 4]),
    "pop": Groove((70, 135), "9..2..4.7.31..1.", "....9.......9...", [EIGHTHS, SIXTEENTHS, QUARTERS]),
    "rock": Groove((100, 190), "9.2...3.7.5...1.", "....9.......9.1.", [EIGHTHS, EIGHTHS, QUARTERS]),
    "metal": Groove((90, 200), "9575757595757575", "....9.......9...", [QUARTERS, EIGHTHS]),
    "reggaeton": Groove((86, 112), "9...9...9...9...", "...9..9....9..9.", [EIGHTHS, OFFBEATS]),
    "waltz": Groove((80, 200), "9.........1.", "....8...9...", ["9..." * 3, "9.9." * 3, "....9...9..."]),
    "slow waltz": Groove((70, 150), "9.....2...2.", "....2...7...", ["9.9." * 3, "9..." * 3]),
}


def _degrees(random: Random) -> list[int]:
    """A chord for each half bar. Phrases repeat, as they do in songs."""
    halves = random.choice([1, 2, 2, 2, 2, 4, 4, 8])
    phrases = [[random.choice([0, 5])] + random.choices(range(6), k=3) for _ in range(2)]
    chords = [degree for _ in range(BARS) for degree in random.choice(phrases)]
    return [chords[half // halves] for half in range(2 * BARS)]


def _pitch(degree: int, octave: int) -> int:
    return 12 * (octave + 1 + degree // 7) + SCALE[degree % 7]


def _add_tune(piece: Piece, count: int, degrees: list[int], random: Random) -> None:
    """It is as loose as a singer."""
    piece.programs[TUNE] = random.choice(VOICES)
    rhythms: list[list[float]] = [[0.5, 0.5, 1, 1, 2], [0.25, 0.5, 0.5, 0.75, 1.5], [1, 1, 2, 3], [0.5, 1, 1.5]]
    lengths = random.choice(rhythms)
    looseness = random.choice([0, 0.02, 0.06, 0.1])
    velocity = random.uniform(70, 127)
    for bar in range(0, BARS - 2, 2):
        beat = bar * count + random.choice([0, 0, 0, 0.5, 1, -0.5, -1])
        degree = degrees[2 * bar] + random.choice([0, 2, 4])
        end = (bar + random.uniform(1.2, 2)) * count
        while beat < end:
            length = random.choice(lengths)
            piece.notes.append(Note(beat + random.gauss(0, looseness), length * 0.95, TUNE, _pitch(degree, 4), velocity))
            degree += random.choice([-2, -1, -1, 0, 1, 1, 2])
            beat += length


def accompanied(random: Random, scratch: Path) -> Piece | None:
    """None where the groove that was drawn does not suit."""
    files = sorted(Path("/usr/share/mma/lib").rglob("*.mma"))
    waltzes = [file for file in files if "waltz" in file.name.lower()]
    file = random.choice(waltzes if random.random() < 0.15 else files)
    text = file.read_text(encoding="latin-1")
    grooves = [name for name in re.findall(r"(?im)^DefGroove\s+(\S+)", text) if not re.search("(?i)intro|end|fill", name)]
    counts = set(re.findall(r"(?im)^Time\s+(\d+)", text))
    if not grooves or counts not in ({"3"}, {"4"}):
        return None
    count = int(counts.pop())
    degrees = _degrees(random)
    lines = [f"RndSeed {random.randrange(10**6)}", f"Use {file}"]
    for bar in range(BARS):
        if bar % 8 == 0:
            lines.append(f"Groove {random.choice(grooves)}")
        first, second = (CHORD_NAMES[degree] for degree in degrees[2 * bar : 2 * bar + 2])
        lines.append(f"{first} / {second}" if count == 4 else first)
    (scratch / "song.mma").write_text("\n".join(lines) + "\n")
    if subprocess.run(["mma", "song.mma"], cwd=scratch, capture_output=True, check=False).returncode:
        return None
    piece = from_midi((scratch / "song.mid").read_bytes())
    if piece is None:
        return None
    is_slow = re.search("(?i)slow|ballad|lull|hymn|bolero", file.name)
    is_fast = re.search("(?i)fast|quick|vien|bebop|jive", file.name)
    piece.bpm = random.uniform(*((62, 105) if is_slow else (140, 205) if is_fast else (82, 172)))
    piece.beats_per_bar = count
    if random.random() < 0.7:
        _add_tune(piece, count, degrees, random)
    return piece


def _steps(pattern: str, random: Random) -> list[int]:
    return [step for step, chance in enumerate(pattern) if chance != "." and random.randrange(9) < int(chance)]


def _add_drums(piece: Piece, groove: Groove, random: Random) -> None:
    count = len(groove.kick) // 4
    hat = random.choice([HAT, HAT, HAT, OPEN_HAT, RIDE])
    patterns = {KICK: groove.kick, random.choice([SNARE, SNARE, 40, CLAP]): groove.snare, hat: random.choice(groove.hats)}
    patterns[random.choice([37, 54, 56, 60, 63, 69, 70, 75])] = random.choice(["2", ".", "."]) * 4 * count
    for drum, pattern in patterns.items():
        loop = [_steps(pattern, random) for _ in range(random.choice([1, 2]))]
        accents = [random.uniform(0.65, 1) for _ in range(4)] if drum == hat else [1, 0.75, 0.9, 0.75]
        level = random.uniform(75, 127)
        playing = [random.random() < 0.85 for _ in range(BARS // 4)]
        for bar in (bar for bar in range(BARS) if playing[bar // 4]):
            piece.notes += [
                Note(bar * count + step / 4, 0.2, DRUMS, drum, level * accents[step % 4]) for step in loop[bar % len(loop)]
            ]
    for bar in (bar for bar in range(4, BARS, 4) if random.random() < 0.4):
        fill = random.choice([[], [SNARE], [SNARE, 43, 45, 47, 50]])
        for step in range(random.choice([2, 4, 8]) if fill else 0):
            piece.notes.append(Note(bar * count - (step + 1) / 4, 0.2, DRUMS, random.choice(fill), random.uniform(70, 115)))
        piece.notes.append(Note(bar * count, 1, DRUMS, CRASH, random.uniform(70, 120)))


def _add_part(piece: Piece, channel: int, pattern: str, degrees: list[int], random: Random) -> None:
    steps = _steps(pattern, random) or [0]
    count = len(pattern) // 4
    octave = random.choice([1, 1, 2] if channel == BASS else [2, 3, 3, 4])
    chords = [[0]] if channel == BASS else [[0, 2, 4], [0, 4, 7]] if len(steps) < 8 else [[0, 4], [0], [0]]
    chord = random.choice(chords)
    figure = [random.choice([0, 0, 0, 2, 4, 7]) if step and len(chord) == 1 else 0 for step in range(len(pattern))]
    held = 1 if channel == PAD else random.uniform(0.4, 1)
    velocity = random.uniform(60, 120)
    playing = [random.random() < 0.8 for _ in range(BARS // 4)]
    for bar in (bar for bar in range(BARS) if playing[bar // 4]):
        for step, after in zip(steps, [*steps[1:], len(pattern)], strict=True):
            root = degrees[2 * bar + (count == 4 and step >= 8)] + figure[step]
            start = bar * count + step / 4
            piece.notes += [Note(start, held * (after - step) / 4, channel, _pitch(root + it, octave), velocity) for it in chord]


def produced(random: Random) -> Piece:
    groove = random.choice(list(GROOVES.values()))
    count = len(groove.kick) // 4
    piece = Piece(random.uniform(*groove.bpms), count)
    degrees = _degrees(random)
    _add_drums(piece, groove, random)
    rhythms = ["..9." * 4, "9.9." * 4, "9999" * 4, ".999" * 4, "9..9..9.4..4..4.", "6252" * 4, "9" + "." * 15]
    parts = {
        BASS: ([*range(32, 40), 38, 39, 81, 87], [*rhythms, groove.kick, groove.kick]),
        CHORDS: ([0, 0, 4, 16, 18, 24, 25, 27, 28, 29, 30, 30, 30, 45, 46, 61, 62, 80, 81, 90], [*rhythms, groove.snare]),
        PAD: ([19, 48, 49, 50, 51, 52, *range(88, 96)], ["9" + "." * 15]),
    }
    for channel, (programs, patterns) in parts.items():
        piece.programs[channel] = random.choice(programs)
        if random.random() < 0.8:
            _add_part(piece, channel, random.choice(patterns)[: 4 * count], degrees, random)
    if random.random() < 0.6:
        _add_tune(piece, count, degrees, random)
    return piece


def metronome(random: Random) -> Piece:
    count = random.choice([3, 4, 4])
    drum = random.choice([31, 33, 37, 56, 75, 76, KICK])
    accent = random.choice([0, 40])
    notes = [Note(beat, 0.1, DRUMS, drum, 80 + accent * (beat % count == 0)) for beat in range(4 * BARS)]
    return Piece(random.uniform(50, 200), count, notes)


def beatless(random: Random) -> Piece:
    piece = Piece(120, None, [], {channel: random.choice([0, 11, 48, 52, 73, 89, 95, 122]) for channel in range(3)})
    for _ in range(random.choice([30, 100, 250])):
        pitch = _pitch(random.randrange(28), 2)
        piece.notes.append(
            Note(random.uniform(0, 4 * BARS), random.uniform(1, 10), random.randrange(3), pitch, random.uniform(40, 110))
        )
    return piece
