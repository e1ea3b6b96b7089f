"""The result paths that do not change with time."""

from typing import Any, NamedTuple

import numpy as np

from ..model.model import Model
from ..solve.outcome import Outcome
from .audit import Check
from .quantity import in_plane
from .structure import Structure


class Constant(NamedTuple):
    unit: str
    value: Any


Constants = dict[str, Constant]


def _texts(texts: list[str]) -> Constant:
    return Constant("", np.array(texts, object))


def part_constants(model: Model) -> Constants:
    scenario, constants = model.scenario, {}
    for name, number in model.assembly.body_of.items():
        body, group = model.assembly.bodies[number], f"{scenario.table_of[name]}/{name}"
        constants[f"{group}/mass"] = Constant("kg", body.inertia.mass)
        constants[f"{group}/inertia"] = Constant(
            "kg*m^2", body.moments[2] if scenario.dimension == 2 else body.inertia.tensor
        )
        if scenario.dimension == 3:
            order = np.argsort(body.moments, kind="stable")
            axes = body.axes[order]
            axes[2] *= np.sign(np.linalg.det(axes))
            constants[f"{group}/principal_inertia"] = Constant("kg*m^2", body.moments[order])
            constants[f"{group}/principal_axes"] = Constant("1", axes)
    for number, name in enumerate(scenario.beams):
        constants[f"beams/{name}/s"] = Constant(
            "m", model.beams.station_s[slice(*model.beams.first_station[number : number + 2])]
        )
    for name, lengths in model.link_lengths.items():
        constants[f"chains/{name}/length"] = Constant("m", lengths.sum())
        constants[f"chains/{name}/s"] = Constant("m", np.concatenate(([0.0], np.cumsum(lengths))))
    return constants


def structure_constants(structure: Structure) -> Constants:
    model = structure.model
    constants = {
        "structure/degrees_of_freedom": Constant("1", structure.freedoms),
        "structure/indeterminacy": Constant("1", structure.indeterminacy),
        "structure/exceptional": Constant("1", int(structure.is_exceptional)),
        "structure/moving_parts": _texts(structure.moving_parts),
        "structure/redundant_parts": _texts(structure.redundant_parts),
    }
    for point, marker in model.assembly.point_marker.items() if structure.mechanisms is not None else ():
        shifts = np.reshape([shifts[marker] for shifts, _ in structure.mechanisms or ()], (-1, 3))
        constants[f"structure/mechanisms/{point}"] = Constant("1", in_plane(model, shifts))
    for (a, b), pole in structure.poles.items():
        constants[f"structure/poles/{a}/{b}"] = Constant("m, m, 1", pole)
    return constants


def outcome_constants(model: Model, outcome: Outcome, checks: dict[str, Check], warnings: list[str]) -> Constants:
    constants = {
        "events/time": Constant("s", np.array([event.time for event in outcome.events], float)),
        "events/kind": _texts([event.kind for event in outcome.events]),
        "events/part": _texts([event.part for event in outcome.events]),
        "warnings": _texts(warnings),
        **{f"checks/{name}": Constant("1", np.array(check)) for name, check in checks.items()},
        **{f"statistics/{name}": Constant("1", count) for name, count in outcome.statistics.items()},
    }
    if outcome.shapes is not None:
        places = {f"points/{point}": marker for point, marker in model.assembly.point_marker.items()}
        places |= {f"chains/{name}": model.knot_markers(name) for name in model.scenario.chains}  # type: ignore[misc]
        shown = outcome.shapes[:, np.hstack(list(places.values()))].reshape(
            len(outcome.shapes), -1 if len(outcome.shapes) else 1
        )
        largest = shown[np.arange(len(shown)), abs(shown).argmax(axis=1)]
        reach = abs(outcome.shapes).max(axis=(1, 2), initial=0)
        # A disk that only turns about its centre moves no point; its shape is then zero, not magnified rounding.
        scale = np.where(abs(largest) > 1e-9 * reach, largest, np.inf)
        constants["modes/frequency"] = Constant("Hz", outcome.frequencies)
        for path, markers in places.items():
            constants[f"modes/{path}"] = Constant(
                "1", in_plane(model, (outcome.shapes / scale[:, None, None])[:, markers])
            )
    return constants
