import pandas as pd
import pytest
from click.testing import CliRunner
from helpers import EXAMPLES, manifest
from hypothesis import HealthCheck, settings

import compgeno
from compgeno.cli import compgeno as command

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    """300 specimens and the example panel's sequences. Tests must not change it."""
    folder = tmp_path_factory.mktemp("screen") / "run"
    panel = pd.read_csv(EXAMPLES / "cf_panel.csv").drop(columns="carrier_rate")
    compgeno.plan(manifest(300), folder, robot="generic", panel=panel)
    return folder


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, code=0):
        result = CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return invoke
