"""`simdyn run`"""

import argparse
from pathlib import Path
from typing import Any

from ..errors import ScenarioError
from .console import DONE, FAILED, INTERRUPTED, add_scenario_arguments, complain
from .pictures import report_beside


def add_commands(commands: Any) -> None:
    parser = commands.add_parser("run", help="solve a scenario, save the result and print a summary")
    add_scenario_arguments(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="OUT.h5", help="instead of outputs/STEM.h5")
    parser.add_argument("--report", action="store_true", help="also write the HTML report beside the result")
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> int:
    from .. import api
    from ..results.expectations import verdicts
    from ..results.room import check_room
    from ..results.streaming import solve_into

    scenario = api._scenario_of(options.file, dict(options.set))
    output = options.output or Path("outputs", options.file.stem + ".h5")
    if output.exists() and output.samefile(options.file) and not api._is_hdf5(output):
        raise ScenarioError(f"{output}: is the scenario itself. Choose another name for the result.")
    complain("warning", *scenario.warnings)
    check_room(scenario, output)
    model = api.Model(scenario)
    complain("warning", *model._start.warnings)
    live, saved, stop = solve_into(model._start, model._catalogue, output)
    complain("warning", *live.new_warnings)
    if stop:
        kept = f" The {live.samples} samples so far are in {saved}, marked incomplete." if saved else ""
        complain("error", (str(stop) or "interrupted.") + kept)
        return INTERRUPTED if isinstance(stop, KeyboardInterrupt) else FAILED
    with api.read(output) as result:
        print(result.summary())
        print(f"Saved {output}")
        if options.report:
            print(f"Saved {report_beside(result, output)}")
        missed = [(number, verdict) for number, verdict in enumerate(verdicts(result)) if not verdict.passed]
    for number, verdict in missed:
        cause = verdict.problem or f"{verdict.label} is not as expected."
        complain("error", scenario.source.message(("expect", number), cause))
    return FAILED if missed or not all(check.passed for check in live.checks.values()) else DONE
