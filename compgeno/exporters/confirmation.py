"""The list of specimens to test singly, and the worklist that gathers them."""

import pandas as pd

from compgeno.labware.wells import Site, Well, natural_key, wells_in_order
from compgeno.robots.schedule import Transfer

PICK_UL = 5
_WELLS = 96


def confirmation_table(to_confirm: pd.DataFrame, screen_id: str) -> pd.DataFrame:
    """Once its genotype column is filled in, this is a file for `decode --known`.

    A specimen gets one well, however many alleles it is to be tested for.
    """

    def where(row: tuple[str, str, str]) -> tuple[object, ...]:
        return natural_key(row[1]), (Well.parse(row[2]) or Well(0, 0))[::-1], natural_key(row[0])

    specimens = to_confirm[["specimen_id", "plate", "well"]].drop_duplicates()
    ordered = sorted(specimens.itertuples(index=False, name=None), key=where)
    ranks = to_confirm["specimen_id"].map({row[0]: rank for rank, row in enumerate(ordered)})
    prefix = f"{screen_id}-" if screen_id else ""
    table = to_confirm.drop(columns=["probability_homozygous", "locus_status"]).assign(
        confirm_plate=[f"{prefix}confirm{rank // _WELLS + 1}" for rank in ranks],
        confirm_well=[str(wells_in_order(_WELLS)[rank % _WELLS]) for rank in ranks],
        genotype="",
    )
    return table.iloc[ranks.argsort(kind="stable")]


def cherry_picks(table: pd.DataFrame) -> list[Transfer]:
    """Specimens whose wells are not known, as with a bare members table, are left out."""
    columns = ["plate", "well", "confirm_plate", "confirm_well"]
    transfers: list[Transfer] = []
    for plate, well, to_plate, to_well in table.drop_duplicates("specimen_id")[columns].to_numpy():
        source, destination = Well.parse(well), Well.parse(to_well)
        if source and destination:
            sites = Site(plate, source), Site(to_plate, destination)
            transfers.append(Transfer(len(transfers) + 1, *sites, PICK_UL))
    return transfers
