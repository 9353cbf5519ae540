"""Pooled carrier screens: from a plate manifest to robot files, and from counts to calls.

The names in `__all__` are the library, and keep working from release to release. Every module is
private. Names are imported on first use, so that `compgeno --help` does not wait for pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from compgeno.errors import CompgenoError, CompgenoWarning
from compgeno.version import VERSION

if TYPE_CHECKING:
    from compgeno.robots.settings import RobotSettings
    from compgeno.sequencing.instruments import SequencerSettings
    from compgeno.simulation.channel import NoiseSettings
    from compgeno.workflow.calling import decode
    from compgeno.workflow.costs import Prices
    from compgeno.workflow.counting import count
    from compgeno.workflow.normalizing import normalize
    from compgeno.workflow.planning import plan
    from compgeno.workflow.simulating import simulate
    from compgeno.workflow.sizing import DesignSettings, design
    from compgeno.workflow.sweeping import sweep
    from compgeno.workflow.verifying import verify

__version__ = VERSION
__all__ = [
    "CompgenoError",
    "CompgenoWarning",
    "DesignSettings",
    "NoiseSettings",
    "Prices",
    "RobotSettings",
    "SequencerSettings",
    "count",
    "decode",
    "design",
    "normalize",
    "plan",
    "simulate",
    "sweep",
    "verify",
]

_MODULES = {
    "DesignSettings": "workflow.sizing",
    "NoiseSettings": "simulation.channel",
    "Prices": "workflow.costs",
    "RobotSettings": "robots.settings",
    "SequencerSettings": "sequencing.instruments",
    "count": "workflow.counting",
    "decode": "workflow.calling",
    "design": "workflow.sizing",
    "normalize": "workflow.normalizing",
    "plan": "workflow.planning",
    "simulate": "workflow.simulating",
    "sweep": "workflow.sweeping",
    "verify": "workflow.verifying",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'compgeno' has no attribute {name!r}")
    return getattr(import_module(f"compgeno.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
