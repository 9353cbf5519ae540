"""The dialect of each robot, and the table of its deck."""

import pandas as pd

from compgeno.exporters.csv_worklists import Echo, EpMotion, Generic, MappedColumns
from compgeno.exporters.dialect import Dialect
from compgeno.exporters.opentrons import Opentrons
from compgeno.exporters.tecan import Tecan
from compgeno.robots.schedule import Schedule, Setup

DIALECTS: dict[str, Dialect] = {
    "ot2": Opentrons(
        robot_type="OT-2",
        pipettes={1: "p20_single_gen2", 8: "p20_multi_gen2"},
        tip_rack="opentrons_96_filtertiprack_20ul",
    ),
    "flex": Opentrons(
        robot_type="Flex",
        pipettes={1: "flex_1channel_50", 8: "flex_8channel_50"},
        tip_rack="opentrons_flex_96_filtertiprack_50ul",
    ),
    "tecan-evo": Tecan(trough_rows=8),
    "tecan-fluent": Tecan(trough_rows=1),
    "echo": Echo(),
    "hamilton": MappedColumns(
        ("SourcePlate", "SourceWell", "DestinationPlate", "DestinationWell", "Volume", "Step"),
        "Import each file as a worklist in a VENUS method that takes new tips for every row.",
    ),
    "biomek": MappedColumns(
        ("Source Plate", "Source Well", "Destination Plate", "Destination Well", "Volume", "Step"),
        "Use each file in a Transfer From File step that changes tips between transfers.",
    ),
    "epmotion": EpMotion(),
    "generic": Generic(),
}


def dialect_of(setup: Setup) -> Dialect:
    return DIALECTS[setup.settings.model]


def labware_name(setup: Setup, plate: str) -> str:
    dialect = dialect_of(setup)
    if plate not in setup.roles and isinstance(dialect, Opentrons):
        return dialect.tip_rack
    return setup.labware_of(plate).name


def deck_table(schedule: Schedule) -> pd.DataFrame:
    """What stands where, at each visit."""
    setup = schedule.setup
    return pd.DataFrame(
        {
            "file": dialect_of(setup).file_name(file),
            "first_step": visit.steps[0].number,
            "last_step": visit.steps[-1].number,
            "slot": slot,
            "plate": plate,
            "labware": labware_name(setup, plate),
        }
        for file in schedule.files
        for visit in file.visits
        for plate, slot in visit.deck.items()
    )
