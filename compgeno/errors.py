"""What compgeno raises and warns, and how a file's problems are gathered into one message."""

import difflib
import warnings
from collections.abc import Iterable, Sequence

MAX_PROBLEMS_SHOWN = 50


class CompgenoError(Exception):
    """Bad input or an impossible request. The message names the place, the cause and the fix."""


class CompgenoWarning(UserWarning):
    """Something that a person should look at, though the work could go on."""


def warn(message: str) -> None:
    warnings.warn(message, CompgenoWarning, stacklevel=2)


class Problems:
    """Gathers what is wrong with some input, so that one attempt reports all of it."""

    def __init__(self) -> None:
        self.shown: list[str] = []
        self.count = 0

    def add(self, place: str, message: str) -> None:
        self.count += 1
        if len(self.shown) < MAX_PROBLEMS_SHOWN:
            self.shown.append(f"{place}: {message}")

    def extend(self, other: "Problems") -> None:
        self.count += other.count
        self.shown = (self.shown + other.shown)[:MAX_PROBLEMS_SHOWN]

    def lines(self) -> list[str]:
        hidden = self.count - len(self.shown)
        return self.shown + ([f"... and {hidden:,} more"] if hidden else [])

    def raise_if_any(self) -> None:
        if self.count == 1:
            raise CompgenoError(self.shown[0])
        if self.count:
            raise CompgenoError("\n  ".join([f"{self.count:,} problems:", *self.lines()]))


def some(items: Sequence[object], most: int = 5) -> str:
    """The first few items of a list, for a message."""
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def plural(count: int, noun: str, nouns: str = "") -> str:
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known word, or nothing."""
    close = difflib.get_close_matches(word, list(known), n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


def require_choice(what: str, word: str, known: Iterable[str]) -> None:
    choices = list(known)
    if word not in choices:
        raise CompgenoError(
            f"There is no {what} {word!r}.{did_you_mean(word, choices)} "
            f"Choose from: {', '.join(choices)}."
        )


def require_range(what: str, value: float | None, low: float, high: float) -> None:
    """Refuse a setting outside its range. `None` is a setting left to its default."""
    if value is not None and not low <= value <= high:
        raise CompgenoError(f"{what} must be between {low:,} and {high:,}, not {value:,}.")
