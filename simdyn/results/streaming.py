"""Solves straight into a file, so that memory does not grow with the samples."""

from pathlib import Path

from ..analysis.block import Block
from ..analysis.catalogue import Catalogue
from ..errors import SolveError
from ..progress import progress_bar
from ..solve.start import Start
from .live import LiveRun
from .writer import ResultWriter


def solve_into(start: Start, catalogue: Catalogue, output: Path) -> tuple[LiveRun, Path | None, BaseException | None]:
    """Returns the run, where it is saved if it has samples, and what stopped it early."""
    scenario, stop = start.model.scenario, None
    with ResultWriter(output, scenario, scenario.run.sample_count) as writer:

        def write(block: Block) -> None:
            writer.append(block.count, ((path, quantity.unit, quantity.of(block)) for path, quantity in catalogue))

        live = LiveRun(start, catalogue, write)
        try:
            with progress_bar("solving") as advance:
                live.solve(advance)
        except (SolveError, KeyboardInterrupt) as error:
            stop = error
        if not writer.samples:
            return live, None, stop
        constants = ((path, unit, value) for path, (unit, value) in live.constants().items())
        return live, writer.finish(live.status, constants, keep_complete=True), stop
