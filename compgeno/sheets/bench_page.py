"""bench.html: the sheets to print."""

from collections.abc import Sequence

import segno

from compgeno.exporters.robots import dialect_of
from compgeno.labware.wells import ROW_NAMES, SHAPES
from compgeno.robots.models import MODELS
from compgeno.robots.schedule import RobotFile
from compgeno.sheets.bench import Bench
from compgeno.templating import render

MAX_SOURCE_PAGES = 12  # past that the maps are in the workbook only
_FLEX_DECK = [[f"{row}{column}" for column in "123"] for row in "ABCD"]
_OT2_DECK = [["10", "11", "12"], ["7", "8", "9"], ["4", "5", "6"], ["1", "2", "3"]]


def bench_page(bench: Bench) -> str:
    screen, setup = bench.screen, bench.screen.robot
    sources = bench.source_maps()
    per_page = 2 if screen.manifest.plate_format == 96 else 1
    return render(
        "bench.html.j2",
        bench=bench,
        screen=screen,
        setup=setup,
        how_to_load=dialect_of(setup).how_to_load,
        files=[
            (file, bench.file_name(file), _deck_picture(bench, file))
            for file in bench.schedule.files
        ],
        sources=sources,
        print_sources=len(sources) <= MAX_SOURCE_PAGES * per_page,
        labels=[(plate, role, _qr_code(plate)) for plate, role in setup.roles.items()],
        shapes=SHAPES,
        row_names=ROW_NAMES,
    )


def _deck_picture(bench: Bench, file: RobotFile) -> list[list[tuple[str, str]]]:
    """Rows of (slot, plate), as seen from the front of the robot."""
    model, at = bench.screen.robot.model, {slot: p for p, slot in file.visits[0].deck.items()}
    rows: Sequence[Sequence[str]]
    if model.scripted:
        rows = _FLEX_DECK if model is MODELS["flex"] else _OT2_DECK
        at |= {slot: "trash" for row in rows for slot in row if slot not in (model.slots or ())}
    else:
        slots = sorted(at, key=lambda slot: (len(slot), slot))[:12]
        rows = [slots[start : start + 3] for start in range(0, len(slots), 3)]
    return [[(slot, at.get(slot, "")) for slot in row] for row in rows]


def _qr_code(text: str) -> str:
    code = segno.make_qr(text, error="m", encoding=None if text.isascii() else "utf-8", mask=0)
    return code.svg_inline(omitsize=True, border=4, svgclass=None, lineclass=None, light="#fff")
