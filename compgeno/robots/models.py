"""What each robot can do, as far as a schedule needs to know. Dialects live in `exporters`."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, kw_only=True)
class RobotModel:
    title: str
    min_ul: float = 1
    max_ul: float = 50  # in one stroke
    increment_ul: float = 0.01
    # A scripted robot has a rigid 8-channel head, and is told where its tips are and when to
    # change them. A worklist robot makes each transfer with a clean tip of its own choosing.
    scripted: bool = False
    acoustic: bool = False
    parallel_tips: int = 1
    slots: tuple[str, ...] | None = None  # None: as many plates as the work needs
    numbers_racks: bool = False  # files say "source rack 2", and not the plate's name
    max_sources: int | None = None
    max_destinations: int | None = None
    trash_tips: int | None = None  # tips that the trash takes before it must be emptied
    file_commands: int | None = None  # commands, or a worklist's transfers, in one file


def _numbered(count: int) -> tuple[str, ...]:
    return tuple(str(slot + 1) for slot in range(count))


_EIGHT_TIPS = RobotModel(title="", parallel_tips=8, slots=_numbered(12))

MODELS = {
    # Piled tips block ejection at about two racks. Long protocols are slow to analyse.
    "ot2": RobotModel(
        title="Opentrons OT-2",
        max_ul=20,
        scripted=True,
        slots=_numbered(11),
        trash_tips=192,
        file_commands=3000,
    ),
    # The 50 uL pipettes stay in low-volume mode, 1 to 30 uL. The trash bin takes slot A3.
    "flex": RobotModel(
        title="Opentrons Flex",
        max_ul=30,
        scripted=True,
        slots=("D1", "D2", "D3", "C1", "C2", "C3", "B1", "B2", "B3", "A1", "A2"),
        trash_tips=384,
        file_commands=3000,
    ),
    "tecan-evo": replace(_EIGHT_TIPS, title="Tecan Freedom EVO"),
    "tecan-fluent": replace(_EIGHT_TIPS, title="Tecan Fluent"),
    # 25 nL is the 525's drop, and ten drops of a 55x.
    "echo": RobotModel(
        title="Echo",
        min_ul=0.025,
        max_ul=10,
        increment_ul=0.025,
        acoustic=True,
        max_sources=1,
    ),
    "hamilton": replace(_EIGHT_TIPS, title="Hamilton"),
    "biomek": replace(_EIGHT_TIPS, title="Biomek"),
    "epmotion": RobotModel(
        title="Eppendorf epMotion",
        slots=_numbered(6),
        numbers_racks=True,
        max_sources=4,
        max_destinations=4,
        file_commands=500,
    ),
    "generic": RobotModel(title="Generic worklist"),
}


def deck_slots(model: RobotModel, count: int | None) -> tuple[str, ...] | None:
    """The slots in use, given how many the lab has free."""
    if count is None:
        return model.slots
    return model.slots[:count] if model.scripted and model.slots else _numbered(count)
