"""Where each pool lies on the 384-well pool plates."""

from collections.abc import Sequence

from compgeno.labware.wells import CHANNELS, Site, wells_in_order

POOL_PLATE = 384
_COLUMNS = 24


def plate_name(screen_id: str, role: str, index: int) -> str:
    """The ID of a plate that compgeno asks for. The screen's ID keeps screens apart."""
    return f"{screen_id}-{role}{index + 1}"


def lay_out_pools(screen_id: str, windows: Sequence[int]) -> list[list[Site]]:
    """The site of every residue of every window.

    Eight residues in a row share a strip, so that an 8-channel head can fill them at once. Groups
    alternate between rows A, C .. O and rows B, D .. P, so no specimen has all its pools in one
    row. Two groups on the same rows share no column, so none has them all in one column either.
    """
    next_column = [0, 0]
    sites = []
    for group, window in enumerate(windows):
        side = group % 2
        # With only two groups, they must keep to different columns as well.
        first = max(next_column) if len(windows) == 2 else next_column[side]
        next_column[side] = first + -(-window // CHANNELS)
        sites.append([_site(screen_id, first, side, residue) for residue in range(window)])
    return sites


def _site(screen_id: str, first_column: int, side: int, residue: int) -> Site:
    plate, column = divmod(first_column + residue // CHANNELS, _COLUMNS)
    well = wells_in_order(POOL_PLATE)[(2 * column + side) * CHANNELS + residue % CHANNELS]
    return Site(plate_name(screen_id, "pool", plate), well)
