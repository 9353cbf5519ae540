"""Volumes that give each pool of a lane reads in proportion to its size."""

from collections.abc import Sequence
from dataclasses import dataclass

TYPICAL_UL = 2.0  # of an average library, when all are equally strong


@dataclass(frozen=True, kw_only=True)
class Draw:
    """What to take of one library."""

    volume_ul: float  # of the library, once diluted
    dilution: int = 1
    status: str = "ok"  # or "dilute first", "weak", "too weak", "not measured"


def equal_strength_volumes(sizes: Sequence[int], min_ul: float = 1) -> list[float]:
    per_specimen = max(TYPICAL_UL * len(sizes) / sum(sizes), min_ul / min(sizes))
    return [round(size * per_specimen, 2) for size in sizes]


def normalise(
    sizes: Sequence[int],
    molarities: Sequence[float | None],
    *,
    min_ul: float,
    max_ul: float,
    min_nm: float,
) -> list[Draw]:
    """One lane's draws.

    The amount for each specimen is set so that the median library gives a volume midway, on a log
    scale, in the pipette's range, and is then moved as far as needed to bring the most libraries
    into that range. A library that would give less than half its share is left out.
    """
    need = {
        index: size / nm
        for index, (size, nm) in enumerate(zip(sizes, molarities, strict=True))
        if nm and nm >= min_nm
    }
    scale = _best_scale(sorted(need.values()), min_ul, max_ul) if need else 0
    draws = []
    for index, nm in enumerate(molarities):
        volume_ul = round(need[index] * scale, 2) if index in need else None
        if nm is None:
            draws.append(Draw(volume_ul=0, status="not measured"))
        elif volume_ul is None or volume_ul > 2 * max_ul:
            draws.append(Draw(volume_ul=0, status="too weak"))
        elif volume_ul > max_ul:
            draws.append(Draw(volume_ul=max_ul, status="weak"))
        elif volume_ul < min_ul:
            dilution = int(min_ul / (need[index] * scale)) + 1
            diluted_ul = round(need[index] * scale * dilution, 2)
            draws.append(Draw(volume_ul=diluted_ul, dilution=dilution, status="dilute first"))
        else:
            draws.append(Draw(volume_ul=volume_ul))
    return draws


def _best_scale(needs: Sequence[float], min_ul: float, max_ul: float) -> float:
    middle: float = (min_ul * max_ul) ** 0.5 / needs[len(needs) // 2]
    scales = [middle, *(min_ul / need for need in needs), *(max_ul / need for need in needs)]

    def merit(scale: float) -> tuple[int, float]:
        in_range = sum(min_ul - 1e-9 <= need * scale <= max_ul + 1e-9 for need in needs)
        return in_range, -max(scale / middle, middle / scale)

    return max(scales, key=merit)
