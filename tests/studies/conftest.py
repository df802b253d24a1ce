import sys

import pytest

from experiments.cli import main
from tests.studies.study_helpers import CASE, STRATEGIES


@pytest.fixture
def home(tmp_path, monkeypatch):
    """The working folder, with `farm.yaml` and `scripted.py`."""
    (tmp_path / "farm.yaml").write_text(CASE)
    (tmp_path / "scripted.py").write_text(STRATEGIES)
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    for name in ("scripted", "margin"):
        sys.modules.pop(name, None)


@pytest.fixture
def adg(capfd):
    """Runs the command line. Gives the exit status, standard output and standard error."""

    def command(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return (ended.value.code or 0, *capfd.readouterr())

    return command
