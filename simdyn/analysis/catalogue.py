"""The result paths that change with time, each as a function of a block of samples."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from ..kernels.measure import KINETIC, POTENTIAL
from ..kernels.system import DISSIPATED
from ..model.model import Model
from ..scenario.schema import PART_TABLES
from .block import Block
from .forces import chain_quantities, joint_wrench, section_quantities, tension
from .motion import body_quantities, point_quantities
from .quantity import Quantities, Quantity, in_plane, turning


class Catalogue:
    """Finds a path's quantity without listing all the others, of which a large model has very many."""

    def __init__(self, model: Model) -> None:
        self.model, scenario = model, model.scenario
        self._owners: dict[str, dict] = {
            table: getattr(scenario, table) for table in (*PART_TABLES, "points", "supports", "loads", "stops")
        }
        self._owners["joints"] = {point: parts for point, parts in scenario.parts_at.items() if len(parts) > 1}
        self._load_number = {name: number for number, name in enumerate(scenario.loads)}
        self._beam_number = {name: number for number, name in enumerate(scenario.beams)}
        self._last: tuple[tuple[str, str], Quantities] = (("", ""), {})

    def __iter__(self) -> Iterator[tuple[str, Quantity]]:
        yield from self._totals.items()
        for table, owners in self._owners.items():
            for name in owners:
                for leaf, quantity in self._of(table, name).items():
                    yield f"{table}/{name}/{leaf}", quantity

    def get(self, path: str) -> Quantity | None:
        if path.count("/") < 2:
            return self._totals.get(path)
        table, name, leaf = path.split("/", 2)
        if name not in self._owners.get(table, ()):
            return None
        if self._last[0] != (table, name):
            self._last = (table, name), self._of(table, name)
        return self._last[1].get(leaf)

    def _of(self, table: str, name: str) -> Quantities:
        model, assembly = self.model, self.model.assembly
        if table == "points":
            return point_quantities(model, assembly.point_marker[name])
        if table == "beams":
            return body_quantities(model, name) | section_quantities(model, name, self._beam_number[name])
        if table in ("disks", "bodies"):
            floor = assembly.floor_marker.get(name)
            return body_quantities(model, name) | (
                {} if floor is None else {"contact_force": self._reaction(floor)["force"]}
            )
        if table in ("bars", "springs", "ropes"):
            row = assembly.row_of[name]
            return {
                "N": Quantity("N", lambda block: tension(model, name, block)),
                "length": Quantity("m", lambda block: block.by_sample("row_gap")[:, row] + assembly.rows[row].offset),
            }
        if table == "stops":
            row = assembly.stop_row[name]
            return {
                "force": Quantity("N", lambda block: block.by_sample("row_force")[:, row]),
                "gap": Quantity("m", lambda block: -block.by_sample("row_gap")[:, row]),
            }
        if table == "chains":
            return chain_quantities(model, name)
        if table == "supports":
            return self._reaction(assembly.support_marker[name])
        if table == "loads":
            return self._resultant(self._load_number[name])
        if table == "joints":
            wrenches = {part: self._wrench(joint_wrench(model, name, part)) for part in self._owners[table][name]}
            return {f"{part}/{leaf}": quantity for part, both in wrenches.items() for leaf, quantity in both.items()}
        return {}

    def _wrench(self, wrench: Callable[[Block], tuple[np.ndarray, np.ndarray]]) -> Quantities:
        return {
            "force": Quantity("N", lambda block: in_plane(self.model, wrench(block)[0])),
            "moment": Quantity("N*m", lambda block: turning(self.model, wrench(block)[1])),
        }

    def _reaction(self, ground: int) -> Quantities:
        return self._wrench(
            lambda block: (0.0 - block.by_sample("force")[:, ground], 0.0 - block.by_sample("moment")[:, ground])
        )

    def _about_origin(self, both: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From a vector and its moment about the model's own origin, side by side."""
        return both[:, :3], both[:, 3:] + np.cross(self.model.assembly.origin, both[:, :3])

    def _resultant(self, load: int) -> Quantities:
        return self._wrench(
            lambda block: self._about_origin(
                block.by_sample("load_resultant")[:, 2 * load : 2 * load + 2].reshape(-1, 6)
            )
        )

    @cached_property
    def _totals(self) -> Quantities:
        model, assembly = self.model, self.model.assembly
        is_motion = model.scenario.run.type == "motion"
        gravity = np.array(model.scenario.gravity_vector)
        level = -assembly.total_mass * (gravity @ assembly.origin[: len(gravity)])  # the potential at its own origin
        audited = 1.0 if is_motion else np.nan  # the damping that brings a model to rest is no part of it

        def work(block: Block) -> np.ndarray:
            """From rest to rest, all of it is stored."""
            is_stored = model.scenario.run.type == "quasistatic"
            return block.totals[:, POTENTIAL] - block.start_totals[POTENTIAL] if is_stored else block.work()

        def dissipated(block: Block) -> np.ndarray:
            return block.audit[:, DISSIPATED] if is_motion else work(block) - block.work() - block.unaccounted_energy()

        def momentum(suffix: str, both: Callable[[Block], np.ndarray]) -> Quantities:
            return {
                f"momentum/linear{suffix}": Quantity("kg*m/s", lambda block: in_plane(model, both(block)[:, :3])),
                f"momentum/angular{suffix}": Quantity(
                    "kg*m^2/s", lambda block: turning(model, self._about_origin(both(block))[1])
                ),
            }

        return {
            "time": Quantity("s", lambda block: block.records[:, 0]),
            "energy/kinetic": Quantity("J", lambda block: block.totals[:, KINETIC]),
            "energy/potential": Quantity("J", lambda block: block.totals[:, POTENTIAL] + level),
            "energy/dissipated": Quantity("J", dissipated),
            "energy/work": Quantity("J", work),
            "energy/error": Quantity("J", lambda block: audited * block.energy_error()),
            **momentum("", Block.momenta),
            **momentum("_error", lambda block: audited * block.momentum_errors()),
        }
