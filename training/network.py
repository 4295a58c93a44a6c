"""Trains the twin of `crates/media/src/music/network.rs`, and writes its weights.

usage: network.py CLIPS WEIGHTS STEPS
"""

import sys
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import optax
from numpy.typing import NDArray

BANDS, HARMONY, FRONT, CHANNELS, OUTPUTS = 64, 6, 64, 48, 5
DILATIONS = [1, 2, 4, 8, 16, 32, 64, 128, 3, 24, 96]
WEIGHT_UNIT = 1 / 4096
BATCH, FRAMES = 8, 900
LOSS_WEIGHTS = np.array([1, 1.5, 0.4, 0.4, 0.2], np.float32)

Rows = NDArray[np.float32]
Layers = list[tuple[jax.Array, jax.Array]]


def first_layers(random: np.random.Generator) -> Layers:
    def layer(inputs: int, outputs: int, gain: float = 1, bias: float = 0) -> tuple[jax.Array, jax.Array]:
        return jnp.array(random.normal(0, gain / inputs**0.5, (inputs, outputs))), jnp.full(outputs, float(bias))

    blocks = [it for _ in DILATIONS for it in (layer(3 * CHANNELS, CHANNELS), layer(CHANNELS, CHANNELS, 0.3))]
    return [layer(2 * BANDS + HARMONY, FRONT, 1.4), layer(FRONT, CHANNELS), *blocks, layer(CHANNELS, OUTPUTS, 0.3, -3)]


def run(layers: Layers, rows: jax.Array) -> jax.Array:
    """From clips × frames × inputs to the logarithms of the odds."""

    def apply(number: int, inputs: jax.Array) -> jax.Array:
        return inputs @ layers[number][0] + layers[number][1]

    levels = rows[..., :BANDS]
    rises = 4 * jax.nn.relu(jnp.diff(levels, axis=1, prepend=levels[:, :1]))
    state = apply(1, jax.nn.relu(apply(0, jnp.concatenate([rows - 1, rises], -1))))
    for block, dilation in enumerate(DILATIONS):
        padded = jnp.pad(state, ((0, 0), (dilation, dilation), (0, 0)))
        near = jnp.concatenate([padded[:, : -2 * dilation], state, padded[:, 2 * dilation :]], -1)
        state += apply(3 + 2 * block, jax.nn.relu(apply(2 + 2 * block, near)))
    return apply(-1, state)


def loss(layers: Layers, rows: jax.Array, targets: jax.Array) -> tuple[jax.Array, jax.Array]:
    each = (optax.sigmoid_binary_cross_entropy(run(layers, rows), targets) * (targets >= 0)).mean((0, 1))
    return each @ LOSS_WEIGHTS, each


def varied(rows: Rows, targets: Rows, other: Rows, random: np.random.Generator) -> tuple[Rows, Rows]:
    """A part of a clip at another tempo, pitch and timbre, at times with an `other` clip in the background."""
    step = np.exp(random.uniform(-0.13, 0.13))
    places = random.uniform(0, len(rows) - 2 - step * FRAMES) + step * np.arange(FRAMES)
    before = places.astype(int)
    share = (places - before)[:, None].astype(np.float32)
    rows, targets = (it[before] * (1 - share) + it[before + 1] * share for it in (rows, targets))
    levels = rows[:, (np.arange(BANDS) + random.integers(-1, 2)).clip(0, BANDS - 1)]
    if random.random() < 0.3:
        # At an uneven pace it has no beat of its own, and stands for voices and noises.
        uneven = np.repeat(np.exp(random.uniform(-1.6, 0.2, FRAMES // 10)), 10).cumsum().astype(int)
        band = (abs(np.arange(BANDS) - random.uniform(15, 45)) / random.uniform(15, 40)) ** 2
        levels = np.maximum(levels, other[uneven, :BANDS] - band.astype(np.float32) - random.uniform(0, 0.4))
    levels += np.interp(np.arange(BANDS), np.linspace(0, BANDS, 7), random.normal(0, 0.12, 7))
    levels -= random.choice([0, 0, 0, 0.6]) * random.random()
    if random.random() < 0.15:
        levels[:, random.integers(48, BANDS) :] = 0
    rows[:, :BANDS] = levels.clip(0)
    return rows, targets


def main(folder: Path, weights: Path, steps: int) -> None:
    files = map(np.load, sorted(folder.glob("*.npz")))
    clips = [(it["inputs"].astype(np.float32), it["targets"].astype(np.float32)) for it in files]
    random = np.random.default_rng(0)
    layers = first_layers(random)
    rate = optax.warmup_cosine_decay_schedule(0, 3e-3, 200, steps)
    optimiser = optax.chain(optax.clip_by_global_norm(0.5), optax.adamw(rate, b2=0.98, weight_decay=0.08))
    state = optimiser.init(layers)

    @jax.jit
    def learn(
        layers: Layers, state: optax.OptState, rows: jax.Array, targets: jax.Array
    ) -> tuple[Layers, optax.OptState, jax.Array]:
        gradient, each = jax.grad(loss, has_aux=True)(layers, rows, targets)
        changes, state = optimiser.update(gradient, state, layers)
        return optax.apply_updates(layers, changes), state, each

    losses = []
    for step in range(1, steps + 1):
        pairs = random.integers(len(clips), size=(BATCH, 2))
        batch = [varied(clips[own][0], clips[own][1], clips[other][0], random) for own, other in pairs]
        layers, state, each = learn(layers, state, *map(np.stack, zip(*batch, strict=True)))
        losses.append(each)
        if step % 250 == 0 or step == steps:
            print(step, np.mean(losses[-250:], 0).round(4), flush=True)
            numbers = np.concatenate([np.ravel(part) for layer in layers for part in layer])
            (numbers / WEIGHT_UNIT).round().clip(-32768, 32767).astype("<i2").tofile(weights)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))
