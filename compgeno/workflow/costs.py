"""What a design costs, next to sequencing everyone alone."""

from dataclasses import dataclass, fields

from compgeno.errors import require_range
from compgeno.labware.manifest import Manifest, Specimen
from compgeno.labware.wells import Site, wells_in_order
from compgeno.pooling.light_chinese import Design
from compgeno.robots.effort import Effort, effort
from compgeno.robots.models import MODELS
from compgeno.robots.scheduler import make_schedule
from compgeno.robots.settings import RobotSettings

READS_ALONE = 200  # for each locus of a specimen that is sequenced by itself


@dataclass(frozen=True, kw_only=True)
class Prices:
    """In any one currency. The defaults are rough guesses in US dollars.

    Attributes:
        library: Amplifying, indexing and cleaning one pool, or one specimen alone.
        million_reads: Sequencing.
        robot_hour: The robot and whoever attends it.
        tip: One tip.
        retest: Genotyping one specimen at one locus, to confirm a call or settle a retest.
    """

    library: float = 15
    million_reads: float = 20
    robot_hour: float = 20
    tip: float = 0.1
    retest: float = 10

    def __post_init__(self) -> None:
        for field in fields(self):
            require_range(f"The price of a {field.name}", getattr(self, field.name), 0, 10**9)

    def sequencing(self, libraries: float, reads_each: float) -> float:
        return libraries * (self.library + reads_each * self.million_reads / 1e6)

    def pipetting(self, work: Effort) -> float:
        return work.hours * self.robot_hour + work.tips * self.tip


def robot_effort(design: Design, robot: RobotSettings) -> Effort:
    """From a real schedule, for specimens that fill their plates."""
    plate_format = 384 if MODELS[robot.model].acoustic else 96
    wells = wells_in_order(plate_format)
    plates = tuple(str(number) for number in range(-(-design.specimens // plate_format)))
    specimens = tuple(
        Specimen(specimen_id="", site=Site(plates[x // plate_format], wells[x % plate_format]))
        for x in range(design.specimens)
    )
    manifest = Manifest(plate_format=plate_format, plates=plates, specimens=specimens)
    return effort(make_schedule("", manifest, design.windows, robot))
