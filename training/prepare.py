"""Makes the clips that the network learns from.

usage: prepare.py FOLDER LISTENER FIRST COUNT

FOLDER has the unpacked packages in `packages`, and gets the clips. LISTENER is the built example `network_input`.
"""

import struct
import subprocess
import sys
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray
from scipy.io import wavfile

import songs
import sound
import trackers
from piece import Piece, from_midi
from sound import RATE, SECONDS, Clip

FRAME_RATE = 50
FRAMES = SECONDS * FRAME_RATE
SHARES = {"accompanied": 30, "produced": 30, "written": 14, "tracker": 23, "metronome": 1, "beatless": 2}


def written_pieces(packages: Path) -> list[Piece]:
    """The MIDI files, and those within Freedoom's archives."""
    files = [file.read_bytes() for file in sorted(packages.rglob("*.mid"))]
    for archive in (file.read_bytes() for file in sorted(packages.rglob("*.wad"))):
        count, start = struct.unpack_from("<ii", archive, 4)
        entries = struct.iter_unpack("<ii8x", archive[start : start + 16 * count])
        files += [archive[at : at + size] for at, size in entries if size and archive.startswith(b"MThd", at)]
    return [piece for piece in map(from_midi, sorted(set(files))) if piece and len(piece.notes) > 200]


def marks(times: list[float]) -> NDArray[np.float32]:
    """1 at each time, and less in the frames beside it."""
    away = np.abs(np.arange(FRAMES)[:, None] - FRAME_RATE * np.array([-1.0, *times])).min(1)
    marked: NDArray[np.float32] = (1.5 - away).clip(0, 1).astype(np.float32)
    return marked


def save(clip: Clip, file: Path, listener: str, scratch: Path) -> None:
    """A target that is not known is -1."""
    wavfile.write(scratch / "clip.wav", RATE, clip.samples.astype(np.float32))
    heard = subprocess.run([listener, scratch / "clip.wav"], capture_output=True, check=True).stdout
    hits = [marks(times) for times in clip.hits] if clip.hits else [np.full(FRAMES, -1)] * 3
    targets = np.stack([marks(clip.beats), marks(clip.downbeats), *hits], 1)
    np.savez(file, inputs=np.frombuffer(heard, "<f4").reshape(FRAMES, -1).astype(np.float16), targets=targets.astype(np.float16))


def main(folder: Path, listener: str, numbers: range) -> None:
    pieces = written_pieces(folder / "packages")
    modules = sorted(file for file in (folder / "packages").rglob("*") if file.suffix.lower() in (".mod", ".xm", ".it", ".s3m"))
    print(f"{len(pieces)} MIDI pieces and {len(modules)} modules")

    def attempt(kind: str, random: Random, scratch: Path) -> Clip | None:
        if kind == "tracker":
            return trackers.played(random.choice(modules), random)
        if kind == "accompanied":
            piece = songs.accompanied(random, scratch)
        else:
            makers = {"produced": songs.produced, "metronome": songs.metronome, "beatless": songs.beatless}
            piece = makers[kind](random) if kind in makers else random.choice(pieces)
        return sound.played(piece, random, scratch) if piece else None

    for number in numbers:
        random = Random(number)
        kind = random.choices(list(SHARES), list(SHARES.values()))[0]
        with TemporaryDirectory() as scratch:
            while (clip := attempt(kind, random, Path(scratch))) is None:
                pass
            save(clip, folder / "clips" / f"{number}-{kind}.npz", listener, Path(scratch))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], range(int(sys.argv[3]), int(sys.argv[3]) + int(sys.argv[4])))
