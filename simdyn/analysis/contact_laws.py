"""The check `contact_laws`. It reads recorded forces and motion alone, and none of the solver's states.

Each fault is taken over the contact's own scale of length, force or speed.
"""

from collections import defaultdict
from itertools import product

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ..kernels.system import RIGID, System
from ..kernels.tolerances import FAINT_IMPACT, LAST_BOUNCE, MET_GAP, STARTING_GAP, TINY
from ..model.features import feature_gaps
from ..model.multibody import Multibody
from ..solve.outcome import Impact
from .block import Block
from .crossings import crossing_depths

_SURE_SLIDING = 1e-4  # of the contact's largest speed: slower sliding has too uncertain a direction to be judged
_SURE_IMPULSE = 1e-6  # of the impulse that would halt the contact's mass
_NO_LOSS = 1e-6  # of the energy exchanged: the rebounds were lowered just so far that they gain none
_MOST_LEVERAGE = 1e4  # a rebound that needs other speeds this many times its own has no room
_BATCH = 256  # impacts


class ContactLaws:
    def __init__(self, model: Multibody, system: System) -> None:
        self.model, self.system, self.sites = model, system, system.sites
        sites, count = system.sites, system.rows.count
        self.normals, self.tangents = (
            np.where((rows := first[:, None] + np.arange(2)) < end[:, None], rows, count)
            for first, end in ((sites.first_normal, sites.first_tangent), (sites.first_tangent, sites.end_row))
        )
        self.cables = system.rows.elastic[system.rows.one_sided[system.rows.elastic] == 1]
        self.faults: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(sites.count))  # by site, not yet scaled
        weight = sites.mass * np.linalg.norm(system.gravity[0])
        self.force = np.maximum(weight, 1e-6 * sites.mass * sites.length / system.period**2)
        self.speed = 1e-2 * np.sqrt(self.force / sites.mass * sites.length)
        self.push, self.pull = (
            0.0,
            system.total_mass * float(np.linalg.norm(system.gravity[0])),
        )  # the most in any cable
        self.impacts: list[Impact] = []

    @staticmethod
    def _pick(by_row: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """By sample, site and component; a site with one row gets a zero for the other."""
        return np.pad(by_row, ((0, 0), (0, 1)))[:, rows]

    def _note(self, law: str, faults: np.ndarray) -> None:
        self.faults[law] = np.maximum(self.faults[law], np.nan_to_num(faults, nan=np.inf).max(axis=0, initial=0))

    def _pressures(self, forces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The normal forces, negative where a one-sided site pulls; and the friction."""
        normal = self._pick(forces, self.normals)
        pressure = np.where(self.sites.is_one_sided, normal[..., 0], np.linalg.norm(normal, axis=2))
        return pressure, self._pick(forces, self.tangents)

    def _coulomb(
        self, pressure: np.ndarray, friction: np.ndarray, slip: np.ndarray, sliding: np.ndarray, static: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """By how much friction lies outside its cone, and differs from that of the sliding."""
        rolls, pressure = np.isinf(self.sites.static_friction), pressure.clip(0)
        outside = np.linalg.norm(friction, axis=2) - np.where(rolls, 0.0, static) * pressure
        speed = np.linalg.norm(slip, axis=2)
        due = (sliding * pressure)[..., None] * (slip / (speed + TINY)[..., None])
        astray = np.linalg.norm(friction - due, axis=2) * (speed > _SURE_SLIDING * self.speed)
        # The direction of a slow sliding is known only as well as its velocity.
        return outside * ~rolls, astray * np.minimum(1.0, speed / self.speed) * (~rolls | (pressure > 0))

    def _coefficients(self, states: np.ndarray) -> np.ndarray:
        """Of sliding and of static friction, by sample and site. Those of a rope follow its wrapped angle."""
        both = np.repeat([[self.sites.friction], [self.sites.static_friction]], len(states), axis=1)
        for rope in map(self.model.assembly.part, self.model.scenario.ropes):
            for site, post in rope.reeving.posts.items() if rope.reeving else ():
                angles = rope.reeving.wrapped_angles(states[:, self.system.machines.first_state :])
                both[:, :, site] = rope.reeving.coefficient(post, angles[:, post - 1])
        return both

    def add(self, block: Block, samples: slice, forgets: bool) -> None:
        """With `forgets`, earlier blocks do not count: only the end of a way to rest is in equilibrium."""
        sites, first, forces = self.sites, self.system.features.first_site, block.forces[samples][:, self.cables]
        if forgets:
            self.faults.clear()
            self.push = 0.0
        self.push, self.pull = max(self.push, -forces.min(initial=0)), max(self.pull, forces.max(initial=0))
        if not sites.count:
            return
        gaps = -block.by_sample("row_gap")[samples][:, sites.first_normal] * sites.is_one_sided
        crossings = np.zeros(sites.count)
        if features := self.model.assembly.features:
            separation, overhang, _ = np.moveaxis(block.by_sample("feature_state")[samples], 2, 0)
            gaps[:, first:] = feature_gaps(features, separation, overhang)
            crossings[first:] = crossing_depths(self.model, block, samples)
        pressure, friction = self._pressures(block.forces[samples])
        rates = block.by_sample("row_rate")[samples]
        slip = self._pick(rates, self.tangents)
        is_near = gaps < STARTING_GAP * self.system.length
        self.force = np.maximum(self.force, np.hypot(pressure, np.linalg.norm(friction, axis=2)).max(axis=0))
        self.speed = np.maximum(self.speed, (np.linalg.norm(slip, axis=2) * is_near).max(axis=0))
        if self.model.scenario.run.type != "motion":  # at rest, only a quasistatic run slides: along its friction
            size = np.linalg.norm(friction, axis=2, keepdims=True) + TINY
            slip = (
                np.where(size > TINY, friction / size, [1.0, 0.0])
                * (self.speed * (block.slip_speeds[samples] > 0))[..., None]
            )
        outside, astray = self._coulomb(pressure, friction, slip, *self._coefficients(block.state[samples]))
        overlaps = np.maximum(-gaps, crossings)
        self._note(
            "overlaps", overlaps - STARTING_GAP * self.system.length * (self.model.scenario.run.type != "motion")
        )
        self._note("pulls", -pressure)
        self._note(
            "pushes from afar",
            np.hypot(pressure, np.linalg.norm(friction, axis=2)) * (gaps > 1e2 * STARTING_GAP * self.system.length),
        )
        self._note("exceeds its friction", outside)
        self._note("slides against the wrong friction", astray)

    def add_impact(self, impact: Impact) -> None:
        self.impacts.append(impact)
        if len(self.impacts) >= _BATCH:
            self._judge_impacts()

    def _judge_impacts(self) -> None:
        impacts, self.impacts, sites = self.impacts, [], self.sites
        if not impacts:
            return
        before, after, impulses = (np.array([impact[k] for impact in impacts]) for k in (1, 2, 3))
        fall, touches = np.zeros((len(impacts), sites.count)), np.zeros((len(impacts), sites.count), bool)
        for number, impact in enumerate(impacts):
            fall[number, impact.sites], touches[number, impact.sites] = impact.fall_speed, True
        approach, leaving = (rates[:, sites.first_normal] * touches * sites.is_one_sided for rates in (before, -after))
        pressure, friction = self._pressures(impulses)
        self.speed = np.maximum(self.speed, np.maximum(abs(approach), abs(leaving)).max(axis=0))
        scale = np.maximum(sites.mass * self.speed, abs(pressure))
        is_faint = (fall > 0).any(axis=1) & (approach <= 1.01 * FAINT_IMPACT * np.where(fall > 0, fall, np.inf)).all(
            axis=1
        )
        sliding = np.array([impact.friction for impact in impacts])
        outside, astray = self._coulomb(pressure, friction, self._pick(after, self.tangents), sliding, sliding)
        is_judged = touches & ~(is_faint[:, None] & (fall == 0))
        self._note("goes on approaching after an impact", -leaving / self.speed)
        self._note("pulls in an impact", -pressure / scale * is_judged)
        self._note(
            "has the wrong friction in an impact",
            np.maximum(outside - 1e-3 * sliding * pressure, astray) / scale * is_judged,
        )
        is_taken = (fall > 0) & (pressure > _SURE_IMPULSE * sites.mass * approach)
        due = sites.restitution * approach
        miss = np.where(approach <= 1.01 * LAST_BOUNCE * fall, np.maximum(leaving - due, 0), leaving - due) * is_taken
        for number in np.flatnonzero((miss < -1e-6 * self.speed).any(axis=1)).tolist():
            if self._cannot_rebound(impacts[number], due[number] * (fall[number] > 0)):
                miss[number] = miss[number].clip(0)
        self._note("rebounds wrongly", abs(miss) / self.speed)

    def _cannot_rebound(self, impact: Impact, due: np.ndarray) -> bool:
        """Whether it rebounds as far as it can without gaining energy, or has no room to."""
        sites, rows = self.sites, self.system.rows
        of_sites = (sites.of_row >= 0) & ((rows.one_sided == 1) | (rows.is_tangent == 1))
        lost = impact.impulse[of_sites] @ (impact.rate_before + impact.rate_after)[of_sites] / 2
        if lost <= _NO_LOSS * abs(impact.impulse * impact.rate_before)[of_sites].sum():
            return True
        gradients = sparse.csr_array(
            (impact.gradients, rows.column, rows.first_value), (rows.count, self.system.velocities)
        )
        # A solution is sure to exist where each site can give way by more than friction times its slip.
        limits, room, held = [], [], [*np.flatnonzero((rows.law == RIGID) & (sites.of_row < 0))]
        for site in impact.sites.tolist():
            first, tangents = sites.first_normal[site], list(range(sites.first_tangent[site], sites.end_row[site]))
            if not sites.is_one_sided[site] or np.isinf(sites.static_friction[site]):
                held += tangents if sites.is_one_sided[site] else range(first, sites.end_row[site])
                tangents = []
            for signs in product((-1, 1), repeat=len(tangents)) if sites.is_one_sided[site] else ():
                limits.append(np.append(1.0, impact.friction[site] * np.array(signs)) @ gradients[[first, *tangents]])
                room.append((-due[site] - impact.rate_after[first]) / due.max())
        bounds = [(-_MOST_LEVERAGE / scale, _MOST_LEVERAGE / scale) for scale in self.system.column_scale]
        nothing = np.zeros(self.system.velocities)
        return linprog(nothing, limits, room, gradients[held], np.zeros(len(held)), bounds).status != 0

    def worst(self) -> tuple[float, str]:
        """The largest fault over its scale, and who has it."""
        self._judge_impacts()
        sites, stiffness = self.sites, self.system.rows.stiffness[self.cables].max(initial=0)
        pushing = self.push - MET_GAP * self.system.length * stiffness  # less what the tolerance leaves in a stretch
        worst = max(pushing, 0.0) / (self.pull + TINY), "a cable pushes"
        for law, faults in self.faults.items():
            is_scaled = "impact" in law or "rebounds" in law
            ratios = faults / (1.0 if is_scaled else sites.length if law == "overlaps" else self.force)
            if (ratio := float(ratios.max(initial=0))) > worst[0]:
                worst = ratio, f"{self.model.assembly.rows[sites.first_normal[ratios.argmax()]].element.name} {law}"
        return worst
