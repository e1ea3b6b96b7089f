"""A result in a screenful of text."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..geometry.beams import DEFLECTIONS, SECTION_FORCES
from ..scenario.text import counted, listed, printable
from .answers import answers, equations, found
from .curves import matching_curve
from .expectations import verdicts
from .kinds import Listing, kind_of, parts_in
from .motion_summary import damped_modes, end_state, events, natural_frequencies
from .numbers import amount, number
from .solution import Solution
from .store import in_pieces

_MOST_LINES = 12  # of one kind of part
_PASSED = {
    "energy": "energy balances",
    "linear_momentum": "momentum balances",
    "angular_momentum": "angular momentum balances",
    "virtual_work": "forces balance",
    "gap": "joints hold",
    "closure": "section forces close",
    "contact_laws": "contact laws hold",
}
_STRAIGHT = 1e-4  # of a beam's length: what round-off in its deflection is measured against
_TIE = 1e-9  # extremes that differ by less than this share are equal, and the first counts


class Governing(NamedTuple):
    """A section force or deflection of the largest magnitude, with where and when; NaN where it is undetermined."""

    value: float
    s: float
    time: float


def governing(result: Solution, beam: str, force: str) -> Governing:
    """Over the whole run; of a static run, at its rest."""
    path, first = f"beams/{beam}/{force}", 0 if result.scenario.run.is_timed else result.samples - 1
    best = Governing(0.0, 0.0, 0.0)
    for side in ("max", "min"):
        extremes = f"{path}_{side}"
        largest = abs(result.sample(extremes, -1)) if first else result.take(extremes, "absmax")
        if np.isnan(largest):
            return Governing(np.nan, np.nan, np.nan)
        if side == "max" or largest > abs(best.value) * (1 + _TIE):
            sample = first or _first_reaching(result, extremes, (1 - _TIE) * largest)
            best = Governing(*(float(result.sample(other, sample)) for other in (extremes, f"{extremes}_at", "time")))
    return best


def _first_reaching(result: Solution, path: str, size: float) -> int:
    passed = 0
    for piece in in_pieces(result.store, path):
        if (abs(piece) >= size).any():
            return passed + int((abs(piece) >= size).argmax())
        passed += len(piece)
    return 0


def structure_lines(
    freedoms: int,
    degree: int,
    moving: list[str],
    redundant: list[str],
    is_exceptional: bool,
    held: Sequence[str] = (),
    holders: Sequence[str] = (),
) -> list[str]:
    """`held` are those of the moving parts that the ropes, springs and stops in `holders` keep in place."""
    not_free = {*held, *holders}
    free, held = [name for name in moving if name not in not_free], [name for name in held if name not in holders]
    notes = [f"{listed(free)} can move"] if free else []
    if held:
        notes.append(f"{listed(held)} {'are' if len(held) > 1 else 'is'} held by {listed(list(holders))}")
    lines = [f"degrees of freedom: {freedoms}" + (f" ({'; '.join(notes)})" if notes else "")]
    lines.append(f"indeterminacy: {degree}" + (f" (redundant: {listed(redundant)})" if redundant else ""))
    if is_exceptional:
        lines.append("exceptional: it can move only because of its special geometry, which counting does not see")
    return lines


def _held(result: Solution, moving: list[str]) -> tuple[list[str], list[str]]:
    """In a motion, what hangs on a rope or spring is meant to move."""
    scenario = result.scenario
    joints = (*scenario.supports.values(), *scenario.joints.values())
    has_holders = scenario.ropes or scenario.springs or scenario.stops or any(joint.stiffness for joint in joints)
    if scenario.run.type == "motion" or not (moving and has_holders):
        return [], []
    from ..analysis.structure import Restrained, as_drawn  # loads the kernels, which reading a result need not

    lengths = {name: np.diff(result[f"chains/{name}/s"]) for name in scenario.chains}
    return Restrained(*as_drawn(scenario, lengths)).holds(moving)


def summary(result: Solution) -> str:
    run, samples = result.scenario.run, result.samples
    span = f" over {number(result.sample('time', -1))} s" if run.is_timed and samples > 1 else ""
    state = "" if result.status == "complete" else ", INCOMPLETE"
    freedoms, degree = result["structure/degrees_of_freedom"], result["structure/indeterminacy"]
    moving, redundant = list(result["structure/moving_parts"]), list(result["structure/redundant_parts"])
    structure = structure_lines(
        freedoms, degree, moving, redundant, result["structure/exceptional"], *_held(result, moving)
    )
    is_over_time, scale = run.is_timed and samples > 1, _force_scale(result)
    over_time = ", largest over time" * is_over_time
    has_ended = run.until and "until" in result.checks and result.checks["until"].passed
    until = f", until {run.until.text}" if run.until and has_ended else ""
    end = "At the end" if is_over_time else "At this instant" if run.is_timed else "At rest"
    lines = [result.title]
    sections: dict[str, Iterable[str]] = {
        "Found": (f"{name} = {text}" for name, text in found(result)),
        "Answers": (f"{name} = {text}" for name, text in answers(result)),
        "Equations of small vibrations, in SI units": equations(result),
        "Run": [f"{run.type}: {counted(samples, 'sample')}{span}{until}{state}", *theory(result), *structure],
        "Buckling": _buckling(result),
        "Collapse": _collapse(result),
        "Natural frequencies": natural_frequencies(result),
        "Damped modes": damped_modes(result),
        end: () if result.scenario.answers else end_state(result),
        "Events": events(result),
        f"Reactions{over_time}": _reactions(result, scale),
        f"Hinge forces{over_time}": () if result.scenario.answers else _hinges(result, scale),
        f"Contacts{over_time}": _contacts(result, scale),
        f"Couplings{over_time}": _couplings(result, scale),
        f"Bars, springs and ropes{over_time}": _members(result, scale),
        "Governing section forces": _beams(result, scale),
        "Largest deflections": _deflections(result),
        f"Chains{', at the end' * is_over_time}": _chains(result),
        "Checks": _checks(result),
        "Expected answers": _expected(result) if result.status == "complete" else (),
    }
    for heading, entries in sections.items():
        if body := [f"  {entry}" for entry in entries]:
            lines += [heading, *body]
    return "\n".join(map(printable, lines))


def theory(result: Solution) -> Iterator[str]:
    """Wherever the other one could be meant."""
    scenario = result.scenario
    if scenario.run.type == "collapse":
        yield "first-order theory, rigid and plastic in bending: the forces are those at collapse"
    elif scenario.run.is_first_order:
        yield "first-order theory: equilibrium on the drawn shape"
    elif scenario.run.type != "motion" and (scenario.flexible_beams or any(bar.EA for bar in scenario.bars.values())):
        yield "equilibrium in the displaced shape; linear = true gives first-order theory"


def _buckling(result: Solution) -> Iterator[str]:
    for count, factor in enumerate(result.get("buckling/factor", ())[:_MOST_LINES], 1):
        yield f"{count}: at {number(factor)} times the loads"


def _collapse(result: Solution) -> Iterator[str]:
    if "collapse/factor" in result:
        places = [
            amount(place, "m", np.ptp(list(result.scenario.points.values()))) for place in result["collapse/hinges"]
        ]
        yield f"at {number(result['collapse/factor'])} times the loads"
        yield from (f"hinge at {place}" for place in places[:_MOST_LINES])
        yield from _left_out(places)


def _deflections(result: Solution) -> Iterator[str]:
    scenario = result.scenario
    beams = list(scenario.flexible_beams) * (scenario.run.type != "collapse")
    for beam in beams[: 2 * _MOST_LINES]:
        for leaf in DEFLECTIONS[scenario.dimension]:
            value, s, time = governing(result, beam, leaf)
            text = amount(value, "m", _STRAIGHT * result[f"beams/{beam}/s"][-1])
            when = f", t = {number(time)} s" * (scenario.run.is_timed and result.samples > 1)
            yield f"{beam}: {leaf} = {text}" + f" at s = {number(s)} m{when}" * (not text.startswith("0 "))
    yield from _left_out(beams, 2 * _MOST_LINES)


def _left_out(names: list[str], shown: int = _MOST_LINES) -> Iterator[str]:
    if len(names) > shown:
        yield f"and {len(names) - shown} more in the result"


def _force_scale(result: Solution) -> float:
    """What rounding in forces is measured against."""
    scenario = result.scenario
    paths = [f"{table}/{name}/force" for table in ("supports", "loads") for name in list(getattr(scenario, table))[:50]]
    paths += [f"{scenario.table_of[name]}/{name}/N" for name in parts_in(scenario, Listing.AXIAL_FORCES)[:50]]
    take = (
        (lambda path: result.take(path, "absmax")) if scenario.run.is_timed else (lambda path: result.sample(path, -1))
    )
    heaviest = max(getattr(part, "mass", None) or 0.0 for part in scenario.parts.values())
    weight = heaviest * float(np.linalg.norm(scenario.gravity_vector))
    return max([weight, *(float(abs(np.nan_to_num(take(path))).max()) for path in paths)])


def _largest(result: Solution, path: str, scale: float, with_size: bool = False) -> str:
    """At the sample where its magnitude is largest; of a static run, at its rest."""
    sample, is_over_time = result.samples - 1, result.scenario.run.is_timed and result.samples > 1
    is_open = np.False_  # by component: at some time
    if is_over_time:
        parts = []
        for piece in in_pieces(result.store, path):
            parts.append(np.linalg.norm(np.nan_to_num(piece).reshape(len(piece), -1), axis=1))
            is_open = is_open | np.isnan(piece).any(axis=0)
        sizes = np.concatenate(parts)
        sample = int((sizes >= (1 - _TIE) * sizes.max()).argmax())
        is_over_time = np.ptp(sizes) > _TIE * max(sizes.max(), scale)
    value, unit = result.sample(path, sample), result.unit(path)
    text = amount(value, unit, scale)
    if with_size and np.count_nonzero(abs(value) > _TIE * scale) > 1 and np.isfinite(value).all():
        text += f", in all {amount(np.linalg.norm(value), unit)}"
    text += f" at t = {number(result.sample('time', sample))} s" if is_over_time else ""
    return text + (" (at other times undetermined)" if (is_open & np.isfinite(value)).any() else "")


def _reactions(result: Solution, scale: float) -> Iterator[str]:
    supports = result.scenario.supports
    for point, support in list(supports.items())[:_MOST_LINES]:
        moment = f"; moment {_largest(result, f'supports/{point}/moment', scale)}" if support.acts_on_turning else ""
        yield f"{point}: force {_largest(result, f'supports/{point}/force', scale)}{moment}"
    yield from _left_out(list(supports))


def _hinges(result: Solution, scale: float) -> Iterator[str]:
    """Where rigid parts meet. Of two alone, the second takes the opposite of the first."""
    scenario = result.scenario
    hinges = [point for point in scenario.points if len(scenario.rigid_parts_at(point)) > 1]
    for point in hinges[:_MOST_LINES]:
        is_pair = len(scenario.parts_at[point]) == 2 and point not in scenario.supports
        is_pair &= all(load.at != point for load in scenario.loads.values())
        for part in scenario.rigid_parts_at(point)[: 1 if is_pair else 4]:
            yield f"{point} on {part}: {_largest(result, f'joints/{point}/{part}/force', scale, with_size=True)}"
    yield from _left_out(hinges)


def _contacts(result: Solution, scale: float) -> Iterator[str]:
    scenario = result.scenario
    groups = [
        (name, f"{table}/{name}") for table in ("contacts", "stops", "supports") for name in getattr(scenario, table)
    ]
    groups += [(point, f"joints/{point}/{joint.parts[-1]}") for point, joint in scenario.joints.items() if joint.parts]
    groups += [(name, f"{scenario.table_of[name]}/{name}") for name in scenario.rigid_parts]
    leaves = {"normal_force": "normal force", "friction_force": "friction", "contact_force": "force from the ground"}
    shown: dict[str, tuple[str, dict[str, str]]] = {}
    for name, group in groups[: 100 * _MOST_LINES]:
        own = {leaf: words for leaf, words in leaves.items() if f"{group}/{leaf}" in result}
        if own := own or ({"force": "normal force"} if group.startswith("stops/") else {}):
            shown[group] = name, own
    for group, (name, own) in list(shown.items())[:_MOST_LINES]:
        yield f"{name}: " + "; ".join(
            f"{words} {_largest(result, f'{group}/{leaf}', scale)}" for leaf, words in own.items()
        )
    yield from _left_out(list(shown))


def _couplings(result: Solution, scale: float) -> Iterator[str]:
    couplings = result.scenario.couplings
    for name, coupling in list(couplings.items())[:_MOST_LINES]:
        what = f"tooth force on {coupling.gears[0]}" if coupling.gears else "factor"
        yield f"{name}: {what} {_largest(result, f'couplings/{name}/force', scale, with_size=True)}"
    yield from _left_out(list(couplings))


def _members(result: Solution, scale: float) -> Iterator[str]:
    scenario = result.scenario
    names = parts_in(scenario, Listing.AXIAL_FORCES)
    for name in names[: 2 * _MOST_LINES]:
        yield f"{name}: N = {_largest(result, f'{scenario.table_of[name]}/{name}/N', scale)}"
        for leaf in kind_of(scenario, name).by_span:
            path = f"{scenario.table_of[name]}/{name}/{leaf}"
            if path in result and np.ptp(result.take(path, "absmax")):  # else N says it all
                yield f"{name}: {leaf} {_largest(result, path, scale)}"
    yield from _left_out(names, 2 * _MOST_LINES)


def _beams(result: Solution, scale: float) -> Iterator[str]:
    scenario = result.scenario
    beams, is_over_time = parts_in(scenario, Listing.SECTION_FORCES), scenario.run.is_timed and result.samples > 1
    for beam in beams[: 5 * _MOST_LINES]:
        largest = {force: governing(result, beam, force) for force in SECTION_FORCES[scenario.dimension]}
        own_scale = float(abs(np.nan_to_num([entry.value for entry in largest.values()])).max())
        for force, (value, s, time) in largest.items():
            text = amount(value, result.unit(f"beams/{beam}/{force}"), max(own_scale, scale))
            if not text.startswith("0 "):
                text += f" at s = {number(s)} m" + f", t = {number(time)} s" * is_over_time
            yield f"{beam}: {force} " + ("is undetermined" if np.isnan(value) else f"= {text}")
    yield from _left_out(beams, 5 * _MOST_LINES)


def _chains(result: Solution) -> Iterator[str]:
    scenario = result.scenario
    chains = parts_in(scenario, Listing.CHAINS)
    for name in chains[:_MOST_LINES]:
        figures = ("length", "sag", "lowest", "horizontal_force", "N_max")
        *places, pull, most = (result.sample(f"chains/{name}/{figure}", -1) for figure in figures)
        length, sag, lowest = (number(value, scale=places[0]) for value in places)
        yield f"{name}: length {length} m, {'' if sag == 'nan' else f'sag {sag} m, '}lowest point {lowest} m"
        yield f"{name}: horizontal force {amount(pull, 'N', most)}, largest force {amount(most, 'N')}"
        if not scenario.run.is_timed and (curve := matching_curve(result, name)):
            yield f"{name}: lies within {curve.distance:.2g} m of the {curve.name}"
    yield from _left_out(chains)


def _checks(result: Solution) -> Iterator[str]:
    passed = [_PASSED[name] for name, check in result.checks.items() if check.passed and name in _PASSED]
    if passed:
        yield f"ok   {', '.join(passed)}"
    for name, check in result.checks.items():
        if not check.passed:
            error = "the end never came" if name == "until" else f"{check.value:.1e} (limit {check.limit:.0e})"
            yield f"FAIL {name.replace('_', ' ')}: {error}"


def _expected(result: Solution) -> Iterator[str]:
    for verdict in verdicts(result):
        unit = "" if verdict.unit in ("", "1", "SI") else f" {verdict.unit}"
        outcome = verdict.problem or f"{number(verdict.computed, 9)}{unit}, expected {number(verdict.expected, 9)}"
        yield f"{'ok  ' if verdict.passed else 'FAIL'} {verdict.label}: {outcome}"
