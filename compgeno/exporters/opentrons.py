"""Opentrons protocols: data tables and one plain loop."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from compgeno.exporters.dialect import Dialect, Reading
from compgeno.exporters.opentrons_reader import read_protocols
from compgeno.labware.wells import Site
from compgeno.robots.actions import Action
from compgeno.robots.schedule import RobotFile, Schedule, Setup, Step, Stroke
from compgeno.templating import render

_WIDTH = 100
_LIQUIDS = {"source": "Specimen DNA", "buffer": "Buffer", "subpool": "Sub-pool", "pool": "Pool"}


@dataclass(frozen=True, kw_only=True)
class Opentrons(Dialect):
    robot_type: str
    pipettes: Mapping[int, str]  # by channels
    tip_rack: str

    extension = "py"
    how_to_load = (
        "Import each file in the Opentrons app (robot software 8.0 or later). To resume, set "
        "'Start at step'."
    )

    def write(self, screen_id: str, schedule: Schedule) -> Iterator[bytes]:
        setup, files = schedule.setup, schedule.files
        for file, held in zip(files, schedule.volumes_at_start(), strict=False):
            steps = file.steps
            labware = {p: setup.labware_of(p) for p in file.plates if p in setup.roles}
            yield render(
                "protocol.py.j2",
                screen_id=screen_id,
                file=file,
                file_count=len(files),
                flex=self.robot_type == "Flex",
                robot_type=self.robot_type,
                tip_rack=self.tip_rack,
                first_step=steps[0].number,
                last_step=steps[-1].number,
                pipettes={c: self.pipettes[c] for c in sorted({s.trip.channels for s in steps})},
                labware={
                    _literal(p): labware[p].name if p in labware else self.tip_rack
                    for p in file.plates
                },
                definitions={
                    kind.name: _wrapped_text(kind.definition, 8)
                    for kind in labware.values()
                    if kind.definition
                },
                liquids=_liquids(setup, file, held),
                decks={
                    visit.steps[0].number: {_literal(p): slot for p, slot in visit.deck.items()}
                    for visit in file.visits
                },
                steps=[_step(step) for step in steps],
            ).encode("ascii")

    def read(self, paths: list[Path], reading: Reading) -> Iterator[Action]:
        return read_protocols(paths, reading, self.pipettes)


def _literal(text: str) -> str:
    """Python source for any text, in plain ASCII."""
    return json.dumps(text) if text.isascii() else ascii(text)


def _site(site: Site) -> str:
    return f'{_literal(site.plate)}, "{site.well}"'


def _step(step: Step) -> str:
    tip = f"({_site(step.tip)})" if step.tip else "None"
    head = f"{step.number}, {step.trip.channels}, {tip},"
    return f"({head}\n     {_strokes(step.trip.aspirates)},\n     {_strokes(step.trip.dispenses)})"


def _strokes(strokes: Sequence[Stroke]) -> str:
    lines = [""]
    for site, volume_ul in strokes:
        item = f"({_site(site)}, {volume_ul:g}), "
        if lines[-1] and len(lines[-1] + item) > _WIDTH - 8:
            lines.append("")
        lines[-1] += item
    return "[" + "\n      ".join(line.rstrip() for line in lines).rstrip(",") + "]"


def _wrapped_text(text: str, indent: int) -> str:
    """Adjacent string literals, broken after spaces."""
    lines = [""]
    for word in text.split(" "):
        if lines[-1] and len(_literal(lines[-1] + word)) > _WIDTH - indent - 4:
            lines.append("")
        lines[-1] += f"{word} "
    lines[-1] = lines[-1][:-1]
    return ("\n" + " " * indent).join(map(_literal, lines))


def _liquids(setup: Setup, file: RobotFile, held: Mapping[Site, float]) -> list[str]:
    """What the wells that this file draws from hold as it starts."""
    wells: dict[tuple[str, float], dict[str, None]] = {}
    for step in file.steps:
        for stroke in step.trip.aspirates:
            for site in setup.sites_under(stroke.site, step.trip.channels):
                if site in held:
                    wells.setdefault((site.plate, round(held[site], 2)), {})[str(site.well)] = None
    return [
        f'({_literal(plate)}, "{_LIQUIDS[setup.roles[plate]]}", {volume_ul:g},\n'
        f"     {_wrapped_text(' '.join(names), 5)})"
        for (plate, volume_ul), names in wells.items()
    ]
