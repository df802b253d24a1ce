import json

import pytest

from experiments.cli import main


@pytest.mark.parametrize("suite", ["exact", "size", "quality", "volatile", "negotiation", "sweeps"])
@pytest.mark.slow
def test_each_benchmark_runs(suite, capsys):
    with pytest.raises(SystemExit) as ending:
        main(["benchmark", suite, "--quick", "--json"])
    assert ending.value.code == 0
    rows = json.loads(capsys.readouterr().out)["benchmark"][suite]
    assert any(row["target"] for row in rows)
