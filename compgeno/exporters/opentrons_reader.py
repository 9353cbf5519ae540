"""Reads Opentrons protocols back: through the vendor's analyser, or failing that, their tables."""

import ast
import importlib.util
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from compgeno.exporters.dialect import Reading, parse_site
from compgeno.robots.actions import Action, Kind, NewTip, Pipetting, TipDropped, step_actions
from compgeno.robots.schedule import Step, Stroke, Trip
from compgeno.tables.cells import read_bytes

_TIMEOUT_S = 900
_MAX_ANALYSERS = 4  # each takes a few hundred MB
_PIPETTING: dict[str, Kind] = {
    "aspirate": "aspirate",
    "dispense": "dispense",
    "blowout": "blow out",
}
_MOVE_NO_LIQUID = frozenset({
    "home", "loadLiquid", "waitForDuration", "setRailLights",
    "moveToAddressableAreaForDropTip", "moveToAddressableArea", "prepareToAspirate",
})  # fmt: skip
_FLEX_LOW_VOLUME_UL = 5
_ORIGINS = {"bottom": 0, "center": 0.5, "top": 1}  # as shares of the well's depth
_MAX_OFFSET_MM, _MAX_HEIGHT_MM = 1, 2


def analyser_available() -> bool:
    return importlib.util.find_spec("opentrons") is not None


def analyse(path: Path, parameters: Mapping[str, object] | None = None) -> dict[str, Any]:
    """Runs the protocol in Opentrons' simulator, in a process and a settings folder of its own."""
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "analysis.json")
        command = [sys.executable, "-m", "opentrons.cli", "analyze", "--check"]
        command += ["--json-output", str(output), "--rtp-values", json.dumps(parameters or {})]
        try:
            stderr = subprocess.run(
                [*command, str(path.resolve())],
                cwd=scratch,
                env=os.environ | {"OT_API_CONFIG_DIR": scratch},
                capture_output=True,
                text=True,
                errors="replace",
                timeout=_TIMEOUT_S,
                check=False,
            ).stderr
        except subprocess.TimeoutExpired:
            stderr = f"it did not finish in {_TIMEOUT_S} s"
        if output.is_file() and output.stat().st_size:
            return dict(json.loads(output.read_text(encoding="utf-8")))
        last_line = (stderr.strip() or "it wrote no result").splitlines()[-1]
        return {"commands": [], "errors": [{"detail": last_line}]}


def read_protocols(
    paths: list[Path], reading: Reading, pipettes: Mapping[int, str]
) -> Iterator[Action]:
    if not analyser_available():
        reading.unchecked.append(
            "The protocols' tables were replayed, but their code was not run: Opentrons' simulator "
            "is not installed. Install compgeno's [opentrons] extra, on Python 3.11 or 3.12."
        )
        for path in paths:
            yield from _table_actions(path, reading)
        return

    def actions_of(path: Path) -> tuple[list[Action], list[tuple[str, str]]]:
        log = _RunLog(path.name, reading, pipettes)
        return log.read(analyse(path)), log.faults

    executor = ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_ANALYSERS))
    try:
        reading.progress("Simulating protocols", 0, len(paths))
        for done, (actions, faults) in enumerate(executor.map(actions_of, paths), 1):
            reading.progress("Simulating protocols", done, len(paths))
            for place, fault in faults:
                reading.problems.add(place, fault)
            yield from actions
    finally:
        executor.shutdown(cancel_futures=True)


class _RunLog:
    """Turns the analyser's commands into actions."""

    def __init__(self, file: str, reading: Reading, pipettes: Mapping[int, str]) -> None:
        self.file = self.place = file
        self.setup, self.deck = reading.setup, reading.deck
        self.depths_mm: dict[str, float] = {}
        self.paused = False
        self.channels_by_name = {_engine_name(name): n for n, name in pipettes.items()}
        self.plates: dict[str, str] = {}
        self.channels: dict[str, int] = {}
        self.low_volume: dict[str, bool] = {}  # of the pipettes that have such a mode
        self.holder: str | None = None
        self.faults: list[tuple[str, str]] = []

    def read(self, analysis: Mapping[str, Any]) -> list[Action]:
        done = (c for c in analysis["commands"] if c["status"] == "succeeded")
        actions = [action for command in done if (action := self._follow(command))]
        for error in analysis["errors"]:
            self._fault(f"Opentrons' simulator stopped: {error['detail']}")
        return actions

    def _fault(self, message: str) -> None:
        if not self.faults or self.faults[-1][1][:20] != message[:20]:  # once for a run of them
            self.faults.append((self.place, message))

    def _follow(self, command: Mapping[str, Any]) -> Action | None:
        kind, params = command["commandType"], command["params"]
        if kind in ("pickUpTip", *_PIPETTING):
            return self._at_well(kind, params)
        if kind in ("dropTip", "dropTipInPlace"):
            return TipDropped(self.place)
        if kind == "comment":
            if params["message"].startswith("Step "):
                self.place = f"{self.file}, {params['message'].lower()}"
        elif kind == "loadLabware":
            self._load_labware(command["result"], params)
        elif kind == "moveLabware":
            self._check_slot(self.plates[params["labwareId"]], params["newLocation"])
        elif kind == "waitForResume":
            self.paused = True
        elif kind == "loadPipette":
            self._load_pipette(command["result"]["pipetteId"], params["pipetteName"])
        elif kind == "configureForVolume":
            self.low_volume[params["pipetteId"]] = params["volume"] < _FLEX_LOW_VOLUME_UL
        elif kind not in _MOVE_NO_LIQUID:
            self._fault(f"the command {kind} cannot be followed, so nothing is proved.")
        return None

    def _load_labware(self, result: Mapping[str, Any], params: Mapping[str, Any]) -> None:
        plate = self.plates[result["labwareId"]] = params.get("displayName") or params["loadName"]
        self.depths_mm[plate] = result["definition"]["wells"].get("A1", {}).get("depth", 0)
        self._check_slot(plate, params["location"])
        if plate in self.setup.roles and params["loadName"] != self.setup.labware_of(plate).name:
            planned = self.setup.labware_of(plate).name
            self._fault(f"{plate} is loaded as {params['loadName']}, and was planned as {planned}.")

    def _check_slot(self, plate: str, location: Any) -> None:
        slot = location.get("slotName") if isinstance(location, dict) else None
        if slot and plate not in self.deck.get((self.file, slot), ()):
            self._fault(f"puts {plate} in slot {slot}, and deck.csv and the bench sheet do not.")

    def _load_pipette(self, pipette_id: str, name: str) -> None:
        self.channels[pipette_id] = self.channels_by_name.get(name, 1)
        if name not in self.channels_by_name:
            self._fault(f"it loads a {name}, for which these volumes were not planned.")
        if name.endswith("_flex"):
            self.low_volume[pipette_id] = False

    def _at_well(self, kind: str, params: Mapping[str, Any]) -> Action:
        pipette = params["pipetteId"]
        site = parse_site(self.plates.get(params["labwareId"], "the trash"), params["wellName"])
        if kind == "pickUpTip":
            self.holder = pipette
            return NewTip(self.place, self.channels[pipette], site)
        if pipette != self.holder:
            self._fault("two pipettes hold tips at once, which cannot be followed.")
        volume_ul, where = params.get("volume", 0), params["wellLocation"]
        x, y, z = (where["offset"][axis] for axis in "xyz")
        height_mm = z + self.depths_mm.get(site.plate, 0) * _ORIGINS.get(where["origin"], 1)
        if max(abs(x), abs(y)) > _MAX_OFFSET_MM:
            self._fault(f"goes {x:g}, {y:g} mm to the side of {site}, and may miss it.")
        if kind == "aspirate" and height_mm > _MAX_HEIGHT_MM:
            self._fault(f"aspirates {height_mm:.1f} mm up in {site}, where there may be only air.")
        if kind == "aspirate" and self.setup.roles.get(site.plate) == "subpool" and not self.paused:
            self._fault("draws from sub-pools with no pause before, in which to mix them.")
        if 0 < volume_ul < _FLEX_LOW_VOLUME_UL and not self.low_volume.get(pipette, True):
            self._fault("a volume under 5 uL needs configure_for_volume on a Flex.")
        return Pipetting(self.place, _PIPETTING[kind], site, volume_ul)


def _engine_name(pipette: str) -> str:
    """The analyser reports Flex pipettes under other names than protocols use."""
    flex = {"flex_1channel_50": "p50_single_flex", "flex_8channel_50": "p50_multi_flex"}
    return flex.get(pipette, pipette)


def _table_actions(path: Path, reading: Reading) -> Iterator[Action]:
    try:
        tables = {
            ast.unparse(node.targets[0]): node.value
            for node in ast.parse(read_bytes(path)).body
            if isinstance(node, ast.Assign)
        }
        steps = [_step(*row) for row in ast.literal_eval(tables["STEPS"])]
    except (SyntaxError, ValueError, TypeError, KeyError) as error:
        reading.problems.add(path.name, f"has no readable table of STEPS ({error}).")
        return
    yield from step_actions(path.name, steps, reading.setup)
    yield TipDropped(path.name)


def _step(number: int, channels: int, tip: tuple[str, str] | None, *strokes: Any) -> Step:
    aspirates, dispenses = (
        tuple(Stroke(parse_site(plate, well), float(ul)) for plate, well, ul in side)
        for side in strokes
    )
    if channels not in (1, 8) or not aspirates:
        raise ValueError(f"step {number} needs 1 or 8 channels, and an aspirate")
    rack = parse_site(*tip) if tip else None
    return Step(number, Trip(channels, aspirates, dispenses), rack is not None, rack)
