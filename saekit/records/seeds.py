"""What `rng=` accepts."""

from typing import TypeAlias

import numpy as np

from ..errors import InputError

Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be a whole number, 0 or more, or a NumPy Generator, not {rng!r}."
        ) from None
