"""How long work reports its progress, without knowing who watches."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with what is being done, how much is finished, and the total."""


def silent(task: str, done: int, total: int) -> None:
    """The progress callback that shows nothing."""
