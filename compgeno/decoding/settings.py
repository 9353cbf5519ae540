"""What a user may tell the decoder. None of it is needed."""

from dataclasses import dataclass, field

from compgeno.arrays import Floats
from compgeno.errors import CompgenoError, require_choice, require_range

DAMPING = 0.3
DOUBLE_SHARE = 0.03  # of carriers, before any counts: those who have, or look like, two copies
METHODS = ("bp", "pattern")


@dataclass(frozen=True, kw_only=True)
class DecoderSettings:
    method: str = "bp"
    call_from: float = 0.99
    clear_below: float = 0.001
    damping: float = DAMPING
    restarts: int = 3

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHODS)
        require_range("--call-from", self.call_from, 0, 1)
        require_range("--clear-below", self.clear_below, 0, 1)
        require_range("--damping", self.damping, 0, 0.95)
        if not self.clear_below <= self.call_from:
            raise CompgenoError("--clear-below must not be above --call-from.")


@dataclass(frozen=True, kw_only=True, eq=False)
class Knowledge:
    """What is known of one locus before its counts. Risk alleles are numbered from 0."""

    confusion: Floats | None = None  # P(read as column | truly row), the reference first
    carrier_rates: dict[int, float] = field(default_factory=dict)
    # By (risk allele, specimen): the probabilities of 0, 1 and 2 copies.
    genotypes: dict[tuple[int, int], tuple[float, float, float]] = field(default_factory=dict)
