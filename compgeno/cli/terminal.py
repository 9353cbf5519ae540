"""Text and progress for a person at a terminal."""

import shutil
import sys
import textwrap
from collections.abc import Mapping, Sequence

import click

_BAR = 30


def say(text: str = "", *, err: bool = False) -> None:
    click.echo(text, err=err)


def say_fields(fields: Mapping[str, object]) -> None:
    indent = max(map(len, fields)) + 2
    width = min(shutil.get_terminal_size().columns, 100) if sys.stdout.isatty() else 10_000
    for name, value in fields.items():
        say(textwrap.fill(f"{name:<{indent}}{value}", width, subsequent_indent=" " * indent))


def say_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def show_progress(task: str, done: int, total: int) -> None:
    """Only on a terminal, and gone once the task is done."""
    if not sys.stderr.isatty():
        return
    share = done / max(total, 1)
    line = f"{task} [{'#' * int(_BAR * share):<{_BAR}}] {share:4.0%}"
    click.echo(f"\r{line}" if done < total else f"\r{' ' * len(line)}\r", err=True, nl=False)
