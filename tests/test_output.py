import errno
from pathlib import Path

import pytest
from helpers import snapshot

from compgeno.errors import CompgenoError, CompgenoWarning
from compgeno.tables.output import new_file, new_folder


def fill(target, files, *, force=False, then_raise=None):
    with new_folder(target, force=force, kind="kind.txt") as draft:
        for name, text in {"kind.txt": "", **files}.items():
            (draft / name).parent.mkdir(exist_ok=True)
            (draft / name).write_text(text)
        if then_raise:
            raise then_raise


@pytest.mark.parametrize(
    ("failure", "seen"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt),
        (OSError(errno.ENOSPC, "No space left on device"), CompgenoError),
    ],
)
def test_a_failure_leaves_nothing_behind_and_changes_nothing(tmp_path, failure, seen):
    with pytest.raises(seen):
        fill(tmp_path / "run", {"a": "1"}, then_raise=failure)
    assert list(tmp_path.iterdir()) == []

    fill(tmp_path / "run", {"a": "1"})
    before = snapshot(tmp_path)
    with pytest.raises(seen):
        fill(tmp_path / "run", {"a": "2"}, force=True, then_raise=failure)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("failing_move", range(8))
def test_a_failure_midway_through_replacing_is_undone(tmp_path, monkeypatch, failing_move):
    fill(tmp_path / "run", {"a": "1", "robot/b": "1"})
    before, moves, replace = snapshot(tmp_path), iter(range(99)), Path.replace

    def locked(self, target):
        if next(moves) == failing_move:
            raise PermissionError(errno.EACCES, "open in another program")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(CompgenoError, match="open in another program"):
        fill(tmp_path / "run", {"a": "2", "robot/c": "2"}, force=True)
    assert snapshot(tmp_path) == before


def test_force_replaces_only_what_compgeno_wrote(tmp_path):
    run = tmp_path / "run"
    fill(run, {"bench": "blank", "robot/old": "1"})
    (run / "robot" / "notes").write_text("mine")
    (run / "bench").write_text("filled in")
    with pytest.raises(CompgenoError, match="--force"):
        fill(run, {})
    with pytest.warns(CompgenoWarning, match="edited since"):
        fill(run, {"bench": "blank", "robot/new": "2"}, force=True)
    assert sorted(path.name for path in (run / "robot").iterdir()) == ["new", "notes"]
    assert [path.read_text() for path in run.glob("edited/*/bench")] == ["filled in"]


def test_force_refuses_to_replace_a_persons_file_or_another_commands_folder(tmp_path):
    (tmp_path / "a").write_text("mine")
    with pytest.raises(CompgenoError, match="did not write a"):
        fill(tmp_path, {"a": "ours"}, force=True)
    fill(tmp_path, {"b": "ours"}, force=True)
    with pytest.raises(CompgenoError, match="another compgeno command"):
        new_folder(tmp_path, force=True, kind="calls.csv").__enter__()
    assert (tmp_path / "a").read_text() == "mine"


def test_an_inventory_cannot_reach_outside_its_folder(tmp_path):
    (tmp_path / "outside").write_text("mine")
    fill(tmp_path / "run", {})
    with (tmp_path / "run" / "checksums.sha256").open("a") as inventory:
        inventory.write("0  ../outside\n")
    fill(tmp_path / "run", {}, force=True)
    assert (tmp_path / "outside").read_text() == "mine"


def test_a_file_appears_only_once_it_is_whole(tmp_path):
    with new_file(tmp_path / "counts.csv", force=False) as draft:
        draft.write_text("1")
        assert not (tmp_path / "counts.csv").exists()
    assert [path.name for path in tmp_path.iterdir()] == ["counts.csv"]


def test_old_files_survive_even_if_they_cannot_be_put_back(tmp_path, monkeypatch):
    fill(tmp_path / "run", {"a": "old a", "b": "old b"})
    moves, replace = iter(range(99)), Path.replace

    def share_lost(self, target):
        if next(moves) >= 3:
            raise OSError(errno.EIO, "the share is gone")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", share_lost)
    with pytest.raises(CompgenoError, match="old files are safe in"):
        fill(tmp_path / "run", {"a": "new"}, force=True)
    assert {b"old a", b"old b"} <= set(snapshot(tmp_path).values())
