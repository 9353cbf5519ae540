"""Gives each pool a barcode, so that one bad barcode cannot look like a carrier."""

from collections.abc import Sequence

import numpy as np

from compgeno.arrays import Bools, Ints
from compgeno.errors import CompgenoError, Problems, some, warn
from compgeno.pooling.membership import Membership
from compgeno.sequencing.barcodes import Kit
from compgeno.sequencing.index_checks import close_indexes, collisions, colour_faults
from compgeno.sequencing.instruments import Instrument


def assign_barcodes(
    membership: Membership, lanes: Sequence[Ints], kit: Kit, instrument: Instrument
) -> Ints:
    """Each pool's index into the kit. No barcode serves more than two pools of any specimen.

    A lane takes the kit's first barcodes, and as few of them as it can.
    """
    assigned = np.full(len(membership.pool_ids), -1)
    pools_of = np.array(membership.pools_of)
    for pools in lanes:
        barred = np.zeros((len(pools), len(kit.barcodes)), dtype=bool)
        for row, pool in enumerate(pools):
            theirs = np.sort(assigned[pools_of[membership.members[pool]]], axis=1)
            spent = theirs[:, 1:][theirs[:, 1:] == theirs[:, :-1]]  # serve a member twice already
            barred[row, spent[spent >= 0]] = True
        assigned[pools] = _match(barred, kit)
    _check_lanes([assigned[pools] for pools in lanes], kit, instrument)
    return assigned


def _match(barred: Bools, kit: Kit) -> Ints:
    """Keeps pools and barcodes in the same order where it can, which is easiest to pipette."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and only `plan` needs it

    pools, available = barred.shape
    in_order = np.arange(pools)[:, None] == np.arange(available)
    for width in range(pools, available + 1):
        cost = np.where(barred, 2 * pools, ~in_order)[:, :width]
        rows, columns = linear_sum_assignment(cost)
        if not barred[rows, columns].any():
            return np.asarray(columns)
    raise CompgenoError(
        f"{kit.label}: {available} barcodes are too few to keep each to two of any specimen's "
        "pools. Use a larger kit."
    )


def _check_lanes(lanes: Sequence[Ints], kit: Kit, instrument: Instrument) -> None:
    problems = Problems()
    first_use = {frozenset(lane.tolist()): n for n, lane in reversed(list(enumerate(lanes, 1)))}
    for indexes, number in sorted(first_use.items(), key=lambda use: use[1]):
        barcodes = [kit.barcodes[index] for index in sorted(indexes)]
        place = f"{kit.label}, lane {number}"
        for collision in collisions(barcodes):
            problems.add(place, collision)
        problems.raise_if_any()
        if close := list(close_indexes(barcodes)):
            warn(f"{place}: {some(close)}. If the demultiplexer objects, allow it no mismatch.")
        if faults := list(colour_faults(barcodes, instrument)):
            warn(
                f"{place}: poor colour balance on the {instrument.title}: {some(faults)}. "
                "Reorder the kit's file, or add other libraries to the lane."
            )
