"""Output that appears whole or not at all, and never destroys what a person made."""

import hashlib
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from compgeno.errors import CompgenoError, some, warn
from compgeno.tables.cells import Source

# Lists what compgeno wrote into a folder, in the format of `sha256sum`.
INVENTORY = "checksums.sha256"


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def source_checksum(source: Source) -> str:
    if isinstance(source, pd.DataFrame):
        return hashlib.sha256(source.to_csv(index=False, lineterminator="\n").encode()).hexdigest()
    return checksum(Path(source))


def read_inventory(folder: Path) -> dict[str, str]:
    """The checksum of each file as it was written, by its path within the folder."""
    if not (folder / INVENTORY).is_file():
        return {}
    lines = (folder / INVENTORY).read_text(encoding="utf-8", errors="replace").splitlines()
    return {name: digest for digest, _, name in (line.partition("  ") for line in lines)}


def check_folder(target: Path, *, force: bool) -> None:
    """Refuse now what `new_folder` would refuse after the work is done."""
    if target.exists() and not target.is_dir():
        raise CompgenoError(f"{target}: is a file. Name a folder for the output.")
    if target.exists() and any(target.iterdir()) and not force:
        raise CompgenoError(
            f"{target}: already exists. Name a new folder, or add --force to replace the files "
            "that compgeno wrote there."
        )


def check_file(target: Path, *, force: bool) -> None:
    if target.is_dir():
        raise CompgenoError(f"{target}: is a folder. Name a file for the output.")
    if target.exists() and not force:
        raise CompgenoError(f"{target}: already exists. Name a new file, or add --force.")


@contextmanager
def new_folder(target: Path, *, force: bool, kind: str) -> Iterator[Path]:
    """Yields a draft folder to fill, which becomes `target` only if the block succeeds.

    `kind` is a file that every folder of this kind holds. It stops `--force` from replacing,
    say, a run folder with results.
    """
    check_folder(target, force=force)
    written = read_inventory(target)
    if written and kind not in written:
        raise CompgenoError(
            f"{target}: holds the output of another compgeno command. Name a different folder."
        )
    with _scratch(target) as scratch:
        draft = scratch / "new"
        draft.mkdir()
        yield draft
        listing = "".join(f"{checksum(draft / name)}  {name}\n" for name in _files(draft))
        (draft / INVENTORY).write_text(listing, encoding="utf-8", newline="\n")
        if target.exists():
            _replace_files(target, draft)
        else:
            draft.rename(target)


@contextmanager
def new_file(target: Path, *, force: bool) -> Iterator[Path]:
    check_file(target, force=force)
    with _scratch(target) as scratch:
        yield scratch / target.name
        (scratch / target.name).replace(target)


@contextmanager
def _scratch(target: Path) -> Iterator[Path]:
    """A hidden folder on the target's own disk, so that finishing takes only renames."""
    home = target if target.is_dir() else target.parent
    scratch = home / f".compgeno-draft-{uuid.uuid4().hex[:8]}"
    try:
        scratch.mkdir(parents=True)
        yield scratch
    except OSError as error:
        raise CompgenoError(
            f"{target}: could not be written ({error.strerror or error}), and is as it was. "
            "Check free space and permissions, and close any of its files that are open."
        ) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _files(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def _replace_files(target: Path, draft: Path) -> None:
    """Swap compgeno's files for the draft's. On any failure, every move is undone."""
    written, present = read_inventory(target), set(_files(target))
    ours = [name for name in [INVENTORY, *written] if name in present]
    if foreign := sorted((present - set(ours)) & set(_files(draft))):
        raise CompgenoError(
            f"{target}: compgeno did not write {some(foreign)}, and will not replace it. "
            "Move it, or name a new folder."
        )
    moves, kept, attic = [], [], target / f"replaced-{uuid.uuid4().hex[:8]}"
    for name in ours:
        # A filled-in bench sheet is the lab's record, though compgeno wrote the blank one.
        if name != INVENTORY and (digest := checksum(target / name)) != written[name]:
            kept.append(target / "edited" / digest[:8] / name)
            moves.append((target / name, kept[-1]))
        else:
            moves.append((target / name, attic / name))
    moves += [(draft / name, target / name) for name in _files(draft)]
    try:
        for source, destination in moves:
            destination.parent.mkdir(parents=True, exist_ok=True)
            source.replace(destination)
    except BaseException:
        _undo(moves, target, attic)
        raise
    shutil.rmtree(attic, ignore_errors=True)
    if kept:
        warn(f"Files that were edited since compgeno wrote them are kept as {some(kept)}.")


def _undo(moves: list[tuple[Path, Path]], target: Path, attic: Path) -> None:
    try:
        for source, destination in reversed(moves):
            if not os.path.lexists(source):
                destination.replace(source)
    except OSError as error:
        raise CompgenoError(
            f"{target}: could be neither written nor put back ({error.strerror}). Its old files "
            f"are safe in {attic}; move them back, or run the command again with a new folder."
        ) from None
    shutil.rmtree(attic, ignore_errors=True)
