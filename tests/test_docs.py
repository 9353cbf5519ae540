"""Each page's examples are run in order, in a folder that holds the example files."""

import re
import shlex
import shutil
import textwrap

import pytest
from helpers import EXAMPLES, ROOT, manifest

import compgeno
from compgeno.cli import compgeno as commands
from compgeno.exporters import csv_worklists
from compgeno.exporters.robots import DIALECTS
from compgeno.robots.models import MODELS, RobotModel

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    """Python blocks, and the compgeno commands in console blocks with the lines they print."""
    for kind, body in re.findall(
        r"^```(python|console)\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE
    ):
        if kind == "python":
            yield body, None
        for command, printed in re.findall(
            r"^\$ compgeno (.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE
        ):
            yield shlex.split(command), [line for line in printed.splitlines() if line != "..."]


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda page: page.name)
def test_examples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.setattr("compgeno.exporters.opentrons_reader.analyser_available", lambda: False)
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    namespace = {}
    for example, printed in examples(page):
        if printed is None:
            exec(example, namespace)
        else:
            assert set(printed) <= set(cli(*example).stdout.splitlines())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_flags_exist(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", text_of(page)):
        assert (page.parent / target).exists(), target
    flags = {
        flag for command in commands.commands.values() for p in command.params for flag in p.opts
    }
    assert set(re.findall(r"`(--[a-z-]+)", text_of(page))) <= flags | {"--help"}


def test_the_guide_to_adding_a_robot_adds_one(tmp_path, monkeypatch):
    guide = text_of(ROOT / "docs" / "architecture.md")
    namespace = dict(vars(csv_worklists))
    exec(textwrap.dedent(guide.split("```python\n")[1].split("```")[0]), namespace)
    monkeypatch.setitem(MODELS, "acme", RobotModel(title="Acme"))
    monkeypatch.setitem(DIALECTS, "acme", namespace["Acme"]())
    compgeno.plan(manifest(50), tmp_path, robot="acme")
    assert compgeno.verify(tmp_path).ok
    assert (tmp_path / "robot" / "02_fold.csv").read_text().startswith("From,Well,To,Well,uL")
