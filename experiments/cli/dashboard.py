"""`adg dashboard`."""

from importlib.util import find_spec
from typing import Annotated

import typer

from adg_agents.errors import InputError
from experiments.cli import options
from experiments.cli.console import say
from experiments.cli.progress import working
from experiments.defaults import DEFAULT_ROUNDS, DEFAULT_STRATEGY

PortOption = Annotated[
    int, typer.Option("--port", metavar="N", min=0, max=65535, help="On 127.0.0.1; 0 takes any free one.")
]


def dashboard(
    case: options.CaseArgument = "paper",
    assignments: options.SetOption = None,
    strategy: options.StrategyOption = DEFAULT_STRATEGY,
    rounds: options.RoundsOption = DEFAULT_ROUNDS,
    seed: options.SeedOption = 0,
    lp: options.LpOption = options.Lp.scipy,
    time_limit: options.TimeLimitOption = 30,
    solver: options.SolverOption = options.Solver.highs,
    port: PortOption = 8765,
) -> None:
    """Watch a negotiation live in a browser."""
    if not all(find_spec(library) for library in ("solara", "altair", "uvicorn")):
        raise InputError(
            'the dashboard needs its extra; in the project\'s folder, run: pip install ".[dashboard]"'
        )
    from experiments.dashboard import server
    from experiments.dashboard.live import Menu

    menu = Menu.around(
        case,
        options.overrides(assignments),
        strategy,
        rounds=rounds,
        seed=seed,
        lp=lp.value,
        time_limit=time_limit,
        solver=solver.value,
    )
    with server.listen(port) as listener:
        with working() as tell:
            menu.prepare(tell)
        server.serve(menu, listener, lambda address: say(f"The dashboard is at {address} until Ctrl-C."))
