"""What a schedule costs in time and tips, by one yardstick for all robots."""

from collections.abc import Iterable
from dataclasses import dataclass

from compgeno.robots.models import RobotModel
from compgeno.robots.schedule import Schedule, Stage, Step

TIP_CHANGE_S = 14
STROKE_S = 2


@dataclass(frozen=True, kw_only=True)
class Effort:
    hours: float
    tips: int
    visits: int


def seconds(model: RobotModel, stage: Stage, steps: Iterable[Step]) -> float:
    total = 0
    for step in steps:
        total += STROKE_S * len(step.trip.dispenses)
        if not model.acoustic:
            blow_out = stage == "buffer" and step.trip.leftover_ul > 0
            total += TIP_CHANGE_S * step.new_tip + STROKE_S * (len(step.trip.aspirates) + blow_out)
    return total / model.parallel_tips


def tips(model: RobotModel, steps: Iterable[Step]) -> int:
    return 0 if model.acoustic else sum(step.trip.channels for step in steps if step.new_tip)


def effort(schedule: Schedule) -> Effort:
    model, files = schedule.setup.model, schedule.files
    return Effort(
        hours=sum(seconds(model, file.stage, file.steps) for file in files) / 3600,
        tips=sum(tips(model, file.steps) for file in files),
        visits=sum(len(file.visits) for file in files),
    )


def naive_hours(transfers: int) -> float:
    """A single channel that takes a fresh tip for every transfer."""
    return transfers * (TIP_CHANGE_S + 2 * STROKE_S) / 3600
