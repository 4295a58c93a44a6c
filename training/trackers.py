"""Clips of tracker modules, played by libopenmpt. Their beats follow from the rows of their patterns."""

import ctypes
from pathlib import Path
from random import Random

import numpy as np

from sound import RATE, SECONDS, Clip, mastered

BLOCK = 64
"""The samples after which the row is asked for again."""

_library = ctypes.CDLL("libopenmpt.so.0")
_library.openmpt_module_create_from_memory2.restype = ctypes.c_void_p
_library.openmpt_module_get_duration_seconds.restype = ctypes.c_double


def played(file: Path, random: Random) -> Clip | None:
    """None unless the clip has an even tempo, and patterns of whole bars."""
    data = file.read_bytes()
    module = ctypes.c_void_p(_library.openmpt_module_create_from_memory2(data, ctypes.c_size_t(len(data)), *[None] * 7))
    if not module:
        return None
    start = random.uniform(0, max(0, _library.openmpt_module_get_duration_seconds(module) - SECONDS - 5))
    _library.openmpt_module_set_position_seconds(module, ctypes.c_double(start))
    # At another rate it plays higher and faster, or lower and slower.
    rate = int(RATE * random.uniform(0.87, 1.15))
    blocks = np.zeros((SECONDS * RATE // BLOCK, BLOCK), np.float32)
    rows = []
    for block in blocks:
        _library.openmpt_module_read_float_mono(module, rate, ctypes.c_size_t(BLOCK), ctypes.c_void_p(block.ctypes.data))
        rows.append(_library.openmpt_module_get_current_row(module))
    _library.openmpt_module_destroy(module)

    changes = np.flatnonzero(np.diff(rows)) + 1
    numbers = np.array(rows)[changes]
    times = (changes + 0.5) * BLOCK / RATE
    if len(numbers) < 64 or times[-1] < SECONDS - 1 or any(np.diff(numbers) % 32 != 1):
        return None
    bpms = {count: 60 / count / np.diff(times).mean() for count in (4, 8)}
    rows_a_beat = next((count for count, bpm in bpms.items() if 66 <= bpm <= 185), None)
    if rows_a_beat is None:
        return None
    beats = times[numbers % rows_a_beat == 0]
    if np.ptp(np.diff(beats)) > 0.03:
        return None
    samples = np.pad(blocks.ravel().astype(np.float64), (0, SECONDS * RATE % BLOCK))
    return Clip(mastered(samples, random), list(beats), list(times[numbers % (4 * rows_a_beat) == 0]), None)
