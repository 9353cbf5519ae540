"""Proves that a run folder's files, as they lie on disk, build its design."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from compgeno.errors import CompgenoError, Problems, some
from compgeno.exporters.csv_worklists import Generic
from compgeno.exporters.dialect import Reading
from compgeno.exporters.robots import dialect_of
from compgeno.exporters.sequencing import primer_transfers, sample_rows, sample_sheets
from compgeno.progress import Progress, silent
from compgeno.robots.actions import Action, Move, step_actions, transfer_actions
from compgeno.robots.replay import Replay
from compgeno.robots.schedule import Schedule
from compgeno.screen import Screen
from compgeno.tables.cells import PathLike, decode_text, read_bytes, read_sheets
from compgeno.tables.output import read_inventory
from compgeno.workflow.run_folder import open_screen, screen_path


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What `verify` found.

    Attributes:
        problems: Each names a file, a place in it, and what goes wrong there.
        checked: What was proved, if there are no problems.
        unchecked: What could not be checked on this computer.
    """

    problems: tuple[str, ...]
    checked: tuple[str, ...]
    unchecked: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.problems


def check_schedule(screen: Screen, schedule: Schedule) -> None:
    """The same replay, on a schedule that is not yet written."""
    problems = Problems()
    replay = Replay(screen.manifest, screen.robot, problems)
    for file in schedule.files:
        replay.run(step_actions(file.name, file.steps, screen.robot))
    problems.extend(replay.compare("the schedule", screen.expected_contents()))
    if problems.count:
        raise CompgenoError(
            "The schedule failed its own check, so nothing was written. This is a fault in "
            "compgeno; please report it with your manifest and options.\n  "
            + "\n  ".join(problems.lines())
        )


def verify(run: PathLike, *, progress: Progress = silent) -> Verification:
    """Replays a run folder's robot files and worklist, and compares its tables with the design.

    Opentrons protocols are run in the vendor's simulator, if the `opentrons` extra is installed.
    They are Python programs, so verify only folders that you trust.
    """
    screen, folder = open_screen(run), screen_path(run).parent
    problems, dialect = Problems(), dialect_of(screen.robot)
    deck = _read_deck(folder / "deck.csv", problems)
    reading = Reading(setup=screen.robot, deck=deck, problems=problems, progress=progress)

    listed: dict[Move, str] = {}
    _replay(
        screen, "worklist.csv", _worklist(folder / "worklist.csv", reading, listed), problems, {}
    )
    paths = sorted((folder / "robot").glob(f"[!.]*.{dialect.extension}"))
    if missing := sorted({file for file, _ in deck} - {path.name for path in paths}):
        problems.add("robot", f"lacks {some(missing)}. Restore it, or plan again with --force.")
    _replay(screen, "robot", dialect.read(paths, reading), problems, listed)
    for path in paths if reading.unchecked else ():
        if _edited(folder, f"robot/{path.name}"):
            problems.add(path.name, "was edited, and only the simulator can tell what it does.")

    _compare_primers(folder / "sequencing" / "index_primers.csv", screen, problems)
    _compare_table(folder / "members.csv", screen.members_table(), problems)
    _compare_table(folder / "pools.csv", screen.pools_table(), problems)
    for flow_cell, name in enumerate(sample_sheets(screen), 1):
        _compare_sample_sheet(folder / "sequencing" / name, screen, flow_cell, problems)
    checked = (
        f"The {len(paths)} {screen.robot.model.title} files and worklist.csv each build all "
        f"{len(screen.pools):,} pools, with the right members in equal shares.",
        "No stroke is out of range, no tip overhangs or carries DNA back, and no well overflows or "
        "runs dry.",
        "The members, pools, index primers and sample sheets agree with screen.json.",
    )
    return Verification(
        problems=tuple(problems.lines()),
        checked=() if problems.count else checked,
        unchecked=tuple(reading.unchecked),
    )


def _replay(
    screen: Screen,
    label: str,
    actions: Iterable[Action],
    problems: Problems,
    listed: dict[Move, str],
) -> None:
    replay, before = Replay(screen.manifest, screen.robot, problems), problems.count
    try:
        replay.run(actions)
    except CompgenoError as error:
        problems.add(label, str(error))
        return
    wrong_pools = replay.compare(label, screen.expected_contents())
    if wrong_pools.count and listed and not before:
        _locate(replay.moves, listed, problems)
    problems.extend(wrong_pools)


def _locate(made: list[tuple[Move, str]], listed: dict[Move, str], problems: Problems) -> None:
    """A wrong pool shows only at the end. The worklist tells which step made it so."""
    times = Counter(move for move, _ in made)
    reported = set()
    for move, place in made:
        if (move not in listed or times[move] > 1) and place not in reported:
            reported.add(place)
            fault = "more than once" if move in listed else "which worklist.csv does not"
            problems.add(place, f"moves {_describe(move)}, {fault}.")
    for move, place in listed.items():
        if move not in times and place not in reported:
            reported.add(place)
            problems.add(place, f"no robot file moves {_describe(move)}.")


def _describe(move: Move) -> str:
    source, destination, volume_ul = move
    return f"{volume_ul:g} uL from {source} to {destination}"


def _worklist(path: Path, reading: Reading, listed: dict[Move, str]) -> Iterator[Action]:
    for place, cells, move in Generic().moves(path, reading):
        listed[move] = f"{path.name}, step {cells[0]}"
        yield from transfer_actions(place, *move)


def _rows(path: Path, problems: Problems) -> list[tuple[str, dict[str, str]]]:
    try:
        sheet = read_sheets(path)[0]
    except CompgenoError as error:
        problems.add(path.name, str(error).removeprefix(f"{path}: "))
        return []
    return [
        (f"{path.name}, row {number}", dict(zip(sheet.rows[0], row, strict=False)))
        for number, row in zip(sheet.numbers[1:], sheet.rows[1:], strict=True)
    ]


def _read_deck(path: Path, problems: Problems) -> dict[tuple[str, str], list[str]]:
    """The operator loads plates by it, so it must be as it was written."""
    deck: dict[tuple[str, str], list[str]] = {}
    for _, row in _rows(path, problems):
        deck.setdefault((row.get("file", ""), row.get("slot", "")), []).append(row.get("plate", ""))
    if deck and _edited(path.parent, path.name):
        problems.add(path.name, "was edited, and may disagree with the bench sheet. Restore it.")
    return deck


def _edited(folder: Path, name: str) -> bool:
    """A copy may have changed the line ends."""
    digest = hashlib.sha256(read_bytes(folder / name).replace(b"\r\n", b"\n")).hexdigest()
    return read_inventory(folder).get(name) != digest


def _compare_table(path: Path, table: pd.DataFrame, problems: Problems) -> None:
    """On the columns that the file has: an earlier release may have written fewer."""
    before = problems.count
    rows = _rows(path, problems)
    if problems.count > before:
        return
    columns = [str(c) for c in table.columns if rows and c in rows[0][1]] or list(table.columns)
    found = [(place, tuple(row.get(column, "") for column in columns)) for place, row in rows]
    _compare_rows(path, found, table[columns].astype(str).itertuples(index=False), problems)


def _compare_primers(path: Path, screen: Screen, problems: Problems) -> None:
    """Wells only: the volume is the lab's to choose."""
    wells = [
        (s.plate, str(s.well), d.plate, str(d.well)) for _, s, d, _ in primer_transfers(screen)
    ]
    _compare_table(path, pd.DataFrame(wells, columns=Generic.header[1:5]), problems)


def _compare_sample_sheet(path: Path, screen: Screen, flow_cell: int, problems: Problems) -> None:
    screen_id, expected = screen.screen_id, sample_rows(screen, flow_cell)
    if not path.is_file():
        problems.add(path.name, "is missing. Restore it, or plan again with --force.")
        return
    found, section, header = [], "", list[str]()
    for number, line in enumerate(decode_text(path, read_bytes(path)).splitlines(), 1):
        cells = [cell.strip('"') for cell in line.split(",")]  # values may not hold commas
        if cells[0].startswith("["):
            section = cells[0]
        elif any(cells) and section in ("[Data]", "[BCLConvert_Data]"):
            row = dict(zip(header, cells, strict=False))
            # A lab may add libraries of its own to the run.
            if row.get("sample_id", "").startswith(screen_id):
                values = tuple(row.get(column.lower(), "") for column in expected[0])
                found.append((f"{path.name}, line {number}", values))
            header = header or [cell.lower() for cell in cells]
    _compare_rows(path, found, (tuple(row.values()) for row in expected), problems)


def _compare_rows(
    path: Path,
    found: list[tuple[str, tuple[str, ...]]],
    expected: Iterable[tuple[str, ...]],
    problems: Problems,
) -> None:
    wanted = dict.fromkeys(map(tuple, expected))
    for place, row in found:
        if row in wanted:
            del wanted[row]
        else:
            problems.add(place, f"{','.join(row)} is not in screen.json, or is repeated.")
    if wanted:
        problems.add(path.name, f"lacks {some([','.join(row) for row in wanted], 2)}.")
