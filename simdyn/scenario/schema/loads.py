"""The keys of loads."""

from dataclasses import dataclass
from itertools import chain

from .. import units
from ..formula import Formula, readings
from ..history import History
from ..history_key import Factors
from ..kinds import (
    Items,
    Names,
    PointName,
    Scalar,
    Turning,
    Vector,
    key,
)
from .values import Coordinates, Formulas

_LINE_LOAD = Scalar(units.FORCE_PER_LENGTH, variables="tsx", reads="spot")


@dataclass(frozen=True, kw_only=True)
class Load:
    at: str | None = key(PointName(), None, "The loaded point.")
    on: tuple[str, ...] = key(Names(), (), "The loaded part, or several beams end to end.")
    s: Formula | None = key(Scalar(units.LENGTH, variables="t"), None, "The arc length at which it acts.")
    force: Formulas | None = key(Vector(Scalar(units.FORCE, variables="t", reads="load")), None, "A force.")
    moment: Formulas | None = key(Turning(Scalar(units.MOMENT, variables="t", reads="load")), None, "A moment.")
    per_length: Formulas | None = key(Vector(_LINE_LOAD), None, "A force per length of the member.")
    per_span: Formulas | None = key(Vector(_LINE_LOAD), None, "A force per length of its horizontal projection.")
    per_height: Formulas | None = key(Vector(_LINE_LOAD), None, "A force per length of its vertical projection.")
    normal: Formula | None = key(_LINE_LOAD, None, "A force per length toward the reference side.")
    tangential: Formula | None = key(_LINE_LOAD, None, "A force per length along the member.")
    strain: Formula | None = key(Scalar(variables="tsx"), None, "Imposed on a beam or bar, as temperature does.")
    curvature: Formula | None = key(
        Scalar(units.CURVATURE, variables="tsx"), None, "Imposed on a planar beam; it lengthens the reference side."
    )
    range: Coordinates | None = key(Items(Scalar(units.LENGTH), 2, 2), None, "The arc lengths that it lies between.")
    ramp: Coordinates | None = key(Items(Scalar(), 2, 2), None, "Factors at the start and end of its range.")
    during: Coordinates | None = key(Items(Scalar(units.TIME), 2, 2), None, "On from the first time up to the second.")
    history: History | None = key(Factors(), None, "A factor over time: rows, or a file.")
    impulse: Coordinates | None = key(Vector(Scalar(units.IMPULSE)), None, "A blow.")
    time: float | None = key(Scalar(units.TIME, "non-negative"), None, "When the blow falls.")

    @property
    def formulas(self) -> list[Formula]:
        vectors = filter(None, (self.force, self.moment, self.per_length, self.per_span, self.per_height))
        return [*chain.from_iterable(vectors), self.normal or 0.0, self.tangential or 0.0]

    @property
    def reads_motion(self) -> bool:
        return any(readings(formula) for formula in self.formulas if type(formula) is not float)

    @property
    def is_distributed(self) -> bool:
        kinds = (self.per_length, self.per_span, self.per_height, self.normal, self.tangential)
        return kinds.count(None) < len(kinds)

    @property
    def is_imposed(self) -> bool:
        return self.strain is not None or self.curvature is not None
