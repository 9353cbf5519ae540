"""Exact searches for query windows under the paper's condition, lcm(qi, qj) >= n."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

from compgeno import limits
from compgeno.errors import CompgenoError, require_range

Windows = tuple[int, ...]


def check_size(specimens: int, weight: int) -> None:
    require_range("The number of specimens", specimens, 2, limits.MAX_SPECIMENS)
    require_range("The weight", weight, limits.MIN_WEIGHT, limits.MAX_WEIGHT)


def check_windows(specimens: int, windows: Sequence[int]) -> None:
    """Refuse windows under which two specimens would share two pools."""
    check_size(specimens, len(windows))
    for window in windows:
        require_range("A window", window, 2, limits.MAX_WINDOW)
    for first, second in combinations(windows, 2):
        if (period := math.lcm(first, second)) < specimens:
            working = ",".join(map(str, fewest_pools(specimens, len(windows))))
            raise CompgenoError(
                f"Windows {first} and {second} have a least common multiple of {period:,}, below "
                f"the {specimens:,} positions to cover, so positions 1 and {period + 1:,} would "
                f"share two pools. Change one of them, or use --windows {working}."
            )


def fewest_pools(
    specimens: int, weight: int, *, least: int = 2, most: int | None = None, step: int = 1
) -> Windows:
    """The windows with the smallest sum; of those, the ones that need the fewest barcodes.

    Every window is from `least` to `most`, and a multiple of `step`. If there are no such
    windows, the result is empty.
    """
    check_size(specimens, weight)
    first = -(-max(least, 2) // step) * step
    # Two windows below this cannot reach n, as each is a multiple of `step`.
    balanced = max(first, math.isqrt(specimens * step) // step * step)
    greedy: list[int] = []
    window = balanced
    while len(greedy) < weight:
        if all(math.lcm(window, other) >= specimens for other in greedy):
            greedy.append(window)
        window += step
    last = sum(greedy) - (weight - 1) * first
    start: Windows | None = tuple(greedy)
    if most is not None:
        last, start = (min(last, most), start) if greedy[-1] <= most else (most, None)
    candidates = range(first, last + 1, step)

    def floor(chosen: Windows, following: int) -> tuple[int, int]:
        rest = range(following, following + (weight - len(chosen)) * step, step)
        return sum(chosen) + sum(rest), max((*chosen, *rest))

    def partners_start(window: int) -> int:
        return max(-(-specimens * step // window) - first, 0) // step

    return _search(specimens, weight, candidates, floor, start, partners_start) or ()


def largest_product(specimens: int, weight: int, barcodes: int) -> Windows:
    """The windows of at most `barcodes` with the largest product (the paper's first appendix)."""
    check_size(specimens, weight)
    require_range("The number of barcodes", barcodes, 2, limits.MAX_WINDOW)

    def floor(chosen: Windows, following: int) -> tuple[int, int]:
        rest = range(following, following - (weight - len(chosen)), -1)
        return -math.prod(chosen) * math.prod(max(q, 0) for q in rest), 0

    candidates = range(barcodes, max(-(-specimens // barcodes), 2) - 1, -1)
    found = _search(specimens, weight, candidates, floor, None, lambda window: 0)
    if found is None:
        needed = max(fewest_pools(specimens, weight))
        raise CompgenoError(
            f"No {weight} windows of at most {barcodes} cover {specimens:,} positions. "
            f"Allow {needed} barcodes, or split the screen."
        )
    return found


def _search(
    specimens: int,
    weight: int,
    candidates: range,
    floor: Callable[[Windows, int], tuple[int, int]],
    best: Windows | None,
    partners_start: Callable[[int], int],
) -> Windows | None:
    """Branch and bound. Candidates come best first.

    `floor(chosen, following)` is the lowest cost of any set that extends `chosen` with candidates
    from `following` on, and `partners_start` skips candidates too small to pair with a window.
    """

    def extend(chosen: Windows, start: int) -> None:
        nonlocal best
        if len(chosen) == weight:
            if best is None or floor(chosen, 0) < floor(best, 0):
                best = chosen
            return
        for index in range(start, len(candidates)):
            window = candidates[index]
            if best is not None and floor(chosen, window) >= floor(best, 0):
                return
            if chosen and candidates.step < 0 and window * chosen[-1] < specimens:
                return
            if all(math.lcm(window, other) >= specimens for other in chosen):
                extend((*chosen, window), max(index + 1, partners_start(window)))

    extend((), 0)
    return None if best is None else tuple(sorted(best))
