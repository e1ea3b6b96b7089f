"""Records on the Python side: making one, and running the kernel that turns them into motion and forces."""

import numpy as np

from ..kernels import calls
from ..kernels.compiler.struct import Zeros
from ..kernels.measure import TOTALS, Measures
from ..kernels.system import System
from ..model.multibody import Multibody


def record_of(
    system: System,
    time: float,
    acceleration: np.ndarray,
    stress: np.ndarray,
    state: np.ndarray | None = None,
    forces: np.ndarray | None = None,
) -> np.ndarray:
    """The system as a record, laid out as in `kernels/records.py`; or as it was with another state and forces."""
    state, forces = system.state if state is None else state, system.rows.force if forces is None else forces
    return np.concatenate(([time, system.segment_time], state, acceleration, forces, stress, system.sites.slip_speed))


def measured(
    model: Multibody, system: System, records: np.ndarray, holds_loads: bool, with_sections: bool = False
) -> Measures:
    """`system` serves as working room. The section forces of beams take most of the time."""
    count, beams, assembly = len(records), model.beams, model.assembly
    links = len(assembly.segments) - beams.first_segment.item(-1)
    markers, bodies = Zeros(count * len(assembly.markers)), Zeros(count * len(assembly.bodies))
    rows, features = Zeros(count * len(assembly.rows)), Zeros(count * len(assembly.features))
    stations, walked = (count * size * with_sections for size in (len(beams.station_s), beams.count))
    is_bent = bool(assembly.finite_elements)
    signals = len(assembly.signals.values) if any(load.is_imposed for load in model.scenario.loads.values()) else 0
    measures = Measures(
        count=count,
        holds_loads=holds_loads,
        record_size=records.shape[1],
        records=records.ravel(),
        gradient_count=len(model.gradient_entries),
        gradient_entry=model.gradient_entries,
        beams=beams,
        totals=Zeros(count * TOTALS),
        position=markers,
        velocity=markers,
        acceleration=markers,
        force=markers,
        moment=markers,
        omega=bodies,
        alpha=bodies,
        rotation=bodies,
        row_gap=rows,
        row_force=rows,
        row_rate=rows,
        feature_state=features,
        feature_point=features,
        gradient=Zeros(count * len(model.gradient_entries)),
        load_resultant=Zeros(2 * count * system.loads.count),
        link_pins=Zeros(2 * count * links),
        link_tension=Zeros(count * links),
        sections=Zeros(stations * beams.components),
        extremes=Zeros(4 * walked * beams.components),
        deflections=Zeros(2 * stations * is_bent),
        section_axes=Zeros(stations * is_bent * (system.dimension == 3)),
        deflection_extremes=Zeros(8 * walked * is_bent),
        signal_count=signals,
        prescribed=Zeros(count * signals),
        sample_force=Zeros(len(assembly.markers)),
        sample_moment=Zeros(len(assembly.markers)),
    )
    measures.beams.is_brief = not with_sections
    system.rows.entry_is_wanted[:] = 1
    if assembly.sites:
        system.sites.is_watched[:] = 1
    calls.measure_records(system, measures)
    return measures
