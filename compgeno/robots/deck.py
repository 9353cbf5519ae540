"""Groups trips into operator visits and files, hands out tips, and assigns deck slots."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

from compgeno.labware.wells import Site, wells_in_order
from compgeno.robots.models import MODELS, deck_slots
from compgeno.robots.pool_layout import plate_name
from compgeno.robots.schedule import RobotFile, Stage, Step, Trip, Visit
from compgeno.robots.settings import RobotSettings

RACK_TIPS = 96


@dataclass
class _Load:
    """A visit in the making."""

    steps: list[Step] = field(default_factory=list)
    plates: dict[str, None] = field(default_factory=dict)  # in order of first use
    sources: set[str] = field(default_factory=set)
    destinations: set[str] = field(default_factory=set)
    tips: int = 0
    commands: int = 0


class DeckPlanner:
    """Calls the operator as late as it can. A tip rack is labware like any other."""

    def __init__(self, screen_id: str, settings: RobotSettings) -> None:
        self.screen_id = screen_id
        self.model = MODELS[settings.model]
        self.slots = deck_slots(self.model, settings.deck_slots)
        self.steps_made = 0
        self.next_tip = 0
        self.deck: dict[str, str] = {}

    def files(self, stages: Mapping[Stage, Sequence[Trip]]) -> tuple[RobotFile, ...]:
        grouped = [
            (stage, visits) for stage, trips in stages.items() for visits in self._files(trips)
        ]
        digits = max(len(str(len(grouped))), 2)
        return tuple(
            RobotFile(name=f"{number:0{digits}}_{stage}", stage=stage, visits=tuple(visits))
            for number, (stage, visits) in enumerate(grouped, 1)
        )

    def _files(self, trips: Sequence[Trip]) -> list[list[Visit]]:
        """A worklist cannot prompt for a plate, so there each visit starts a file."""
        files: list[list[Visit]] = []
        commands = 0
        for load in self._loads(trips):
            commands += load.commands
            if not (files and self.model.scripted and _within(commands, self.model.file_commands)):
                files.append([])
                commands = load.commands
            files[-1].append(Visit(deck=self._arrange(load), steps=tuple(load.steps)))
        return files

    def _loads(self, trips: Sequence[Trip]) -> Iterator[_Load]:
        load = _Load()
        for trip in trips:
            if not self._add(load, trip):
                yield load
                load = _Load()
                self._add(load, trip)
        if load.steps:
            yield load

    def _add(self, load: _Load, trip: Trip) -> bool:
        """Adds the trip as the next step, unless that would take a visit."""
        model = self.model
        new_tip = trip.needs_clean_tip or not load.steps
        first_tip = -(-self.next_tip // trip.channels) * trip.channels
        tip = self._tip_site(first_tip) if new_tip and model.scripted else None
        sources = {stroke.site.plate for stroke in trip.aspirates}
        destinations = {stroke.site.plate for stroke in trip.dispenses}
        needed = [stroke.site.plate for stroke in (*trip.aspirates, *trip.dispenses)]
        fresh = dict.fromkeys(
            p for p in needed + ([tip.plate] if tip else []) if p not in load.plates
        )
        tips = load.tips + new_tip * trip.channels
        commands = load.commands + (_commands(trip, new_tip) if model.scripted else 1)
        if load.steps and not (
            _within(len(load.plates) + len(fresh), len(self.slots) if self.slots else None)
            and _within(len(load.sources) + len(sources - load.sources), model.max_sources)
            and _within(len(load.destinations | destinations), model.max_destinations)
            and _within(tips, model.trash_tips)
            and _within(commands, model.file_commands)
        ):
            return False
        if tip:
            self.next_tip = first_tip + trip.channels
        self.steps_made += 1
        load.steps.append(Step(self.steps_made, trip, new_tip, tip))
        load.plates |= fresh
        load.sources |= sources
        load.destinations |= destinations
        load.tips, load.commands = tips, commands
        return True

    def _tip_site(self, index: int) -> Site:
        rack, position = divmod(index, RACK_TIPS)
        return Site(plate_name(self.screen_id, "tips", rack), wells_in_order(RACK_TIPS)[position])

    def _arrange(self, load: _Load) -> dict[str, str]:
        """What stays on the deck keeps its slot."""
        plates = load.plates
        if self.model.numbers_racks:
            return {
                plate: f"{side} {number}"
                for side, used in (("source", load.sources), ("destination", load.destinations))
                for number, plate in enumerate((p for p in plates if p in used), 1)
            }
        staying = {plate: self.deck[plate] for plate in plates if plate in self.deck}
        taken = set(staying.values())
        free = (slot for slot in self.slots or map(str, count(1)) if slot not in taken)
        self.deck = {plate: staying.get(plate) or next(free) for plate in plates}
        return self.deck


def _within(amount: int, limit: int | None) -> bool:
    return limit is None or amount <= limit


def _commands(trip: Trip, new_tip: bool) -> int:
    """About what the trip adds to an Opentrons run log: strokes, liquids, a comment, tip moves."""
    return (1 + trip.channels) * len(trip.aspirates) + len(trip.dispenses) + 1 + 3 * new_tip
