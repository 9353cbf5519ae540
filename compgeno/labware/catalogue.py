"""Kinds of labware: the built-in catalogue, and Opentrons custom definitions."""

import json
import re
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib import resources
from pathlib import Path

from compgeno.errors import CompgenoError, require_choice
from compgeno.labware.wells import SHAPES, wells_in_order
from compgeno.tables.cells import decode_text, read_bytes

FILL_LIMIT = 0.9  # of a well's capacity: tips displace liquid, and plates are carried by hand


@dataclass(frozen=True, kw_only=True)
class Labware:
    name: str
    wells: int
    capacity_ul: float
    dead_ul: float
    opentrons: bool = True  # whether Opentrons robots can load it
    definition: str | None = None  # the JSON of a custom definition

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns. A reservoir is one row of troughs."""
        return SHAPES.get(self.wells, (1, self.wells))

    @property
    def working_ul(self) -> float:
        return self.capacity_ul * FILL_LIMIT


@cache
def catalogue() -> dict[str, Labware]:
    text = resources.files("compgeno.plates").joinpath("catalogue.toml").read_text("utf-8")
    return {name: Labware(name=name, **facts) for name, facts in tomllib.loads(text).items()}


def find_labware(name_or_file: str, *, wells: int, use: str) -> Labware:
    """A catalogue entry or a custom definition, checked to have the wells that its use needs."""
    fitting = [name for name, labware in catalogue().items() if labware.wells == wells]
    if name_or_file.lower().endswith(".json"):
        labware = _read_definition(Path(name_or_file))
    else:
        if name_or_file not in catalogue():
            require_choice(f"{wells}-well labware", name_or_file, fitting)
        labware = catalogue()[name_or_file]
    if labware.wells != wells:
        raise CompgenoError(
            f"{name_or_file} has {labware.wells} wells, and the {use} plates have {wells}. "
            f"Use one such as --{use}-labware {fitting[1]}."
        )
    return labware


def _read_definition(path: Path) -> Labware:
    try:
        definition = json.loads(decode_text(path, read_bytes(path)))
        name, wells = definition["parameters"]["loadName"], definition["wells"]
        if definition["schemaVersion"] != 2 or not re.fullmatch(r"[a-z0-9._]+", name):
            raise ValueError("it needs schemaVersion 2 and a lower-case loadName")
        capacity_ul = min(float(well["totalLiquidVolume"]) for well in wells.values())
        depth_mm = min(float(well["depth"]) for well in wells.values())
        if not (0 < capacity_ul < 1e6 and depth_mm > 1):
            raise ValueError("its wells need a volume and a depth")
        text = json.dumps(definition, allow_nan=False)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise CompgenoError(
            f"{path}: is not an Opentrons labware definition ({cause}). "
            "Export it again from the Labware Creator."
        ) from None
    if len(wells) not in SHAPES or set(wells) != set(map(str, wells_in_order(len(wells)))):
        raise CompgenoError(f"{path}: is not laid out as 8 x 12 or 16 x 24. Use such a plate.")
    # Tips stop 1 mm above the bottom. Taking the walls as straight overstates what stays below.
    dead_ul = round(capacity_ul / depth_mm, 1)
    return Labware(
        name=name, wells=len(wells), capacity_ul=capacity_ul, dead_ul=dead_ul, definition=text
    )
