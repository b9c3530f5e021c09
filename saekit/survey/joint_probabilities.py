"""Joint probabilities π_kl, and the strata and clusters that they imply."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, Integers, Mask
from ..core.checks import as_numbers
from ..core.errors import InputError
from ..core.unit_table import UnitTable
from .strata import Clusters

INDEPENDENT = 1e-5  # allows for probabilities that were rounded


def read_joint(values: ArrayLike, weights: Floats, table: UnitTable) -> Floats:
    joint, chance = as_numbers(values, "joint_probabilities"), 1 / weights
    if joint.shape != (len(chance),) * 2:
        raise InputError(
            f"joint_probabilities must be {len(chance)} × {len(chance)}, in the order of the "
            f"rows, but has shape {joint.shape}."
        )
    possible = (joint > 0) & (joint <= np.minimum.outer(chance, chance) * (1 + 1e-6))
    problems = {
        "is not 1 / weight on its diagonal": ~np.isclose(np.diag(joint), chance, rtol=1e-6, atol=0),
        "is missing, zero, or above a unit's own chance": ~possible.all(axis=1),
        "is not symmetric": ~np.isclose(joint, joint.T, rtol=1e-6, atol=0).all(axis=1),
    }
    for problem, where in problems.items():
        if where.any():
            raise InputError(f"joint_probabilities {problem}, in {table.rows(np.asarray(where))}.")
    return joint


def implied_design(
    joint: Floats, stratum: Integers | None, label: Integers | None, area: Integers, areas: int
) -> tuple[Integers | None, Clusters | None]:
    """The strata and clusters that were not named, for the bootstrap and smoothing to follow.

    Units that tend to be drawn together are a cluster. Those that compete are in one stratum.
    """
    chance = np.diag(joint)
    links = 1 - np.outer(chance, chance) / joint
    if label is None:
        label = _groups(links > INDEPENDENT)
        label = label if label.max() + 1 < len(label) else None
    if stratum is None and (competing := links < -INDEPENDENT).any():
        stratum = _groups(competing if label is None else competing | (label[:, None] == label))
        stratum = stratum if stratum.any() else None
    if label is None:
        return stratum, None
    clusters = Clusters.within(0 * label if stratum is None else stratum, label, area, areas)
    # If whole clusters are taken, each of these links is 1 − the cluster's chance.
    same = clusters.cluster[:, None] == clusters.cluster
    left = np.zeros(len(clusters.left))
    np.maximum.at(left, clusters.cluster, np.max(links * same, axis=1))
    return stratum, replace(clusters, left=left)


def _groups(linked: Mask) -> Integers:
    from scipy.sparse.csgraph import connected_components  # slow to import

    return connected_components(linked, directed=False)[1].astype(np.int64)
