"""Imports run downward only. The floors are described in docs/architecture.md."""

import ast
import graphlib

from helpers import ROOT

FLOORS = [
    "errors limits progress arrays version dna templating tables",
    "pooling labware panel",
    "robots sequencing counts decoding simulation",
    "screen results",
    "exporters sheets",
    "workflow",
    "__init__",
    "cli __main__",
]
FLOOR_OF = {room: floor for floor, rooms in enumerate(FLOORS) for room in rooms.split()}


def imports_between_rooms():
    graph = {}
    for path in (ROOT / "compgeno").rglob("*.py"):
        room = path.relative_to(ROOT / "compgeno").parts[0].removesuffix(".py")
        used = graph.setdefault(room, set())
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for package, name, *_ in (
                    f"{prefix}{alias.name}.".split(".") for alias in node.names
                ):
                    if package == "compgeno":
                        used.add(name if name in FLOOR_OF else "__init__")
        used.discard(room)
    return graph


def test_imports_run_downward_and_never_in_a_circle():
    graph = imports_between_rooms()
    assert set(graph) == set(FLOOR_OF) == set(graphlib.TopologicalSorter(graph).static_order())
    assert [
        (room, used) for room in graph for used in graph[room] if FLOOR_OF[used] > FLOOR_OF[room]
    ] == []


def test_the_decoder_knows_nothing_of_plates():
    assert not imports_between_rooms()["decoding"] & {"labware", "robots", "sequencing", "tables"}
