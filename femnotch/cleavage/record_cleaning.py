"""Correcting a raw test record: signs, zero offsets, spikes, and a clip gauge that slips or saturates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats
from femnotch.cleavage.record_end import SIGNIFICANT, End, find_end
from femnotch.cleavage.record_saturation import Saturation, find_saturation
from femnotch.cleavage.record_signals import ElasticLine, elastic_line, jumps, largest_load, spikes
from femnotch.errors import InputError, warn

Where = Callable[[int], str]


@dataclass(eq=False)
class Trace:
    """One channel of displacement or CMOD.

    Attributes:
        title: its column's title.
        travel: its readings, in mm.
        is_gauge: whether its title names a clip gauge.
        line: its elastic line, or None if it has no elastic part.
        saturation: where it runs out of range, if it does.
        notes: the corrections that were made to it.
        has_range: whether it may come from a transducer, and so saturate, though its title names no clip gauge.
    """

    title: str
    travel: Floats
    is_gauge: bool = False
    line: ElasticLine | None = None
    saturation: Saturation | None = None
    notes: list[str] = field(default_factory=list)
    has_range: bool = False

    @property
    def stops_at(self) -> int | None:
        """The last valid row of a gauge that saturates and cannot be extrapolated."""
        return self.saturation.row if self.saturation and self.saturation.travel is None else None


@dataclass(frozen=True, eq=False)
class CleanRecord:
    """The corrected load in N and channels. Rows up to `end` count, and `notes` list the load's corrections."""

    load: Floats
    traces: list[Trace]
    end: End
    notes: list[str]


def _row_name(row: int) -> str:
    return f"row {row + 1}"


@checked
def tidy_record(
    displacement: Floats, load: Floats, name: str = "The record", reach: float = 0.0
) -> tuple[Floats, Floats]:
    """Displacement and load without a negative sign or an offset, up to the end of the test. Warns of each change.

    Args:
        displacement, load: the raw record, in mm and N.
        name: what the warnings call it.
        reach: a displacement in mm that is needed. If it lies beyond the end, all rows are kept, with a warning.
    """
    if displacement.shape != load.shape or load.ndim != 1 or not np.isfinite(displacement + load).all():
        raise InputError("displacement and load must be lists of numbers, of one length.")
    if len(load) < 3 or not np.ptp(load):
        return np.abs(displacement), np.abs(load)
    record = clean_record(load.astype(float), [Trace("displacement", displacement.astype(float))])
    travel, end = record.traces[0].travel, record.end
    notes, rows = record.notes + record.traces[0].notes, slice(end.row + 1)
    if end.cause != "last row" and travel[end.row] < reach:
        notes.append(
            f"The test ends with its {end.cause} at {travel[end.row]:.4g} mm, and J beyond that means nothing."
        )
        rows = slice(None)
    elif end.cause == "pop-in":
        notes.append(pop_in_note(end))
    for note in notes:
        warn(f"{name}: {note}")
    return travel[rows], record.load[rows]


def pop_in_note(end: End, where: Where = _row_name) -> str:
    sign = f"the load falls by {100 * end.drop:.2g} %" if end.drop else "the opening jumps"
    return f"After {where(end.row)} {sign} in a pop-in, so J is taken there."


def clean_record(
    load: Floats,
    traces: Sequence[Trace],
    time: Floats | None = None,
    pop_in: float = SIGNIFICANT,
    where: Where = _row_name,
) -> CleanRecord:
    """Correct a record, and find where the test ends.

    Args:
        load: in N.
        traces: the displacement channels. The first valid one tells a pop-in from an unloading.
        time: in s, if it was recorded.
        pop_in: the relative drop in load from which a pop-in is significant.
        where: names a row, for a note.
    """
    if len(load) < 3 or not np.ptp(load) or not any(np.ptp(trace.travel) for trace in traces):
        raise InputError("a record needs three or more rows, in which the load and the opening change.")
    notes: list[str] = []
    if np.quantile(load, 0.02) + np.quantile(load, 0.98) < 0:
        load = 0.0 - load
        notes.append("The load is negative, so its sign was changed.")
    traces = [_with_positive_sign(trace, load) for trace in traces]
    load = _zeroed_load(load, traces, notes)
    load = _without_spikes(load, traces, notes, where)
    if largest_load(load) <= 0:
        raise InputError("the load never stays above zero for two rows. Check that its column is the right one.")
    travels = [trace for trace in traces if trace.line and not trace.is_gauge]
    machine = next((trace for trace in travels if not trace.has_range), None)
    for trace in travels:
        if trace.has_range:
            _extrapolate_saturated(trace, load, time, machine)
    crosshead = min(travels, key=lambda trace: trace.saturation is not None, default=None)
    for trace in traces:
        if trace.is_gauge:
            _correct_gauge(trace, load, time, crosshead, where)
    best = min(traces, key=lambda trace: (trace.line is None, trace.stops_at is not None))
    compliance = best.line.compliance if best.line else _secant_compliance(best.travel, load)
    end = find_end(best.travel, load, compliance, time, pop_in)
    for trace in traces:
        _remove_offset(trace, load, end.row)
        _note_saturation(trace, end.row, where)
    return CleanRecord(load, traces, end, notes + _end_notes(load, end, pop_in, where))


def _secant_compliance(travel: Floats, load: Floats) -> float:
    """In place of the compliance of a record with no elastic part."""
    row = int(np.argmax(load > 0.6 * load.max()))
    return float((abs(travel[row]) or np.ptp(travel) / 10 or 1) / load[row])


def _with_positive_sign(trace: Trace, load: Floats) -> Trace:
    """A copy that grows as the load first rises, with its elastic line."""
    travel, notes = trace.travel, list(trace.notes)
    line, backward = elastic_line(travel, load), elastic_line(-travel, load)
    if not line and (backward or np.median(travel) < travel[0]):
        travel, line = 0.0 - travel, backward
        notes.append(f"'{trace.title}' falls as the load rises, so its sign was changed.")
    return replace(trace, travel=travel.copy(), line=line, notes=notes)


def _zeroed_load(load: Floats, traces: list[Trace], notes: list[str]) -> Floats:
    """The first load is the load cell's zero error if it is negative, or constant while the crosshead approaches."""
    peak = largest_load(load)
    idle = max(int(np.argmax(np.abs(load - load[0]) > 0.02 * peak)), 1)
    zero = float(np.median(load[: 1 + idle // 4]))
    approaches = any(
        trace.line and trace.travel[idle - 1] - trace.travel[0] > 0.2 * trace.line.compliance * peak for trace in traces
    )
    if zero < -0.01 * peak or (0.01 * peak < zero < 0.6 * peak and approaches):
        notes.append(f"The load reads {zero:.4g} N before the test, and that offset was subtracted.")
        return load - zero
    return load


def _without_spikes(load: Floats, traces: list[Trace], notes: list[str], where: Where) -> Floats:
    """Removes the traces' spikes in place, and returns the load without its own."""
    found: set[int] | None = None
    for trace in traces:
        if not trace.line:
            continue
        elastic = trace.line.compliance * load
        # A displacement that responds shows that the load did change.
        rows = set(spikes(elastic, trace.travel).tolist())
        found = rows if found is None else found & rows
        trace.travel = _interpolated_over(trace.travel, spikes(trace.travel, elastic).tolist())
    if found:
        notes.append(
            f"Spikes in the load were left out as interference: {len(found)}, the first at {where(min(found))}."
        )
    return _interpolated_over(load, sorted(found or ()))


def _interpolated_over(values: Floats, rows: list[int]) -> Floats:
    values = values.copy()
    for row in rows:
        values[row] = (values[row - 1] + values[row + 1]) / 2
    return values


def _correct_gauge(gauge: Trace, load: Floats, time: Floats | None, crosshead: Trace | None, where: Where) -> None:
    """Under a steady load a notch cannot close, nor open at once with the crosshead at rest: the gauge slipped."""
    if not gauge.line:
        return
    changes = np.diff(gauge.travel)
    for row in jumps(gauge.travel, load, gauge.line.compliance).tolist():
        steady = abs(load[row + 1] - load[row]) < SIGNIFICANT * load[row] and load[row] > 0.3 * load.max()
        crosshead_moves = np.abs(np.diff(crosshead.travel[row - 5 : row + 2])) if crosshead else None
        if steady and (
            changes[row] < 0 or (crosshead_moves is not None and crosshead_moves[-1] <= 2 * crosshead_moves[:-1].max())
        ):
            slip = changes[row] - np.median(changes[row - 5 : row])
            gauge.travel[row + 1 :] -= slip
            gauge.notes.append(f"'{gauge.title}' slips by {slip:+.3g} mm after {where(row)}, and that was subtracted.")
    _extrapolate_saturated(gauge, load, time, crosshead)


def _extrapolate_saturated(trace: Trace, load: Floats, time: Floats | None, crosshead: Trace | None) -> None:
    travel = crosshead.travel if crosshead else None
    trace.saturation = find_saturation(trace.travel, load, time, travel, may_pause=not trace.is_gauge)
    if trace.saturation and trace.saturation.travel is not None:
        trace.travel = trace.saturation.travel


def _remove_offset(trace: Trace, load: Floats, end: int) -> None:
    """The elastic line must pass through zero. The rows of bedding-in before it are put on it."""
    if not trace.line:
        return
    # An early pop-in would bend a line that is fitted to the whole record.
    line = trace.line = elastic_line(trace.travel[: end + 1], load[: end + 1]) or trace.line
    peak = largest_load(load[: end + 1])
    if abs(line.offset) <= peak * max(0.02 * line.compliance, 3 * line.error):
        return
    # Yielding also turns a line to below zero, in a record that starts late and was not zeroed there.
    if not line.measured and load[0] > 0.1 * peak and trace.travel[0] > -line.offset / 2 > 0:
        return
    note = f"'{trace.title}' is {line.offset:.3g} mm at no load, by its elastic line, and that offset was subtracted."
    if load[0] > 0.02 * peak and line.offset < 0:
        note += f" The first load, {load[0]:.4g} N, counts as a preload; if it is a zero error, J is too high."
    trace.notes.append(note)
    trace.travel -= line.offset
    trace.travel[: line.start] = line.compliance * load[: line.start]


def _note_saturation(trace: Trace, end: int, where: Where) -> None:
    found = trace.saturation
    if not found or found.row >= end:
        trace.saturation = None
    elif found.travel is None:
        trace.notes.append(
            f"'{trace.title}' is constant from {where(found.row)} on, so J ends there and is a lower bound. A "
            "saturated gauge is extrapolated against time or the crosshead's travel, to at most twice its last reading."
        )
    else:
        share = 1 - trace.travel[found.row] / trace.travel[end]
        trace.notes.append(
            f"'{trace.title}' saturates after {where(found.row)}. It was extrapolated by a parabola against "
            f"{found.clock}, which gives the last {100 * share:.0f} % of it."
        )


def _end_notes(load: Floats, end: End, pop_in: float, where: Where) -> list[str]:
    notes, peak, later = [], largest_load(load[: end.row + 1]), load[end.row + 1 :]
    if load[0] > 0.6 * peak:
        notes.append(f"It starts at {load[0]:.4g} N. The area before that is taken as a triangle, so J may be too low.")
    if np.any((np.minimum.accumulate(later) < 0.1 * peak) & (later > 0.5 * peak)):
        notes.append(f"The load rises again after the test has ended at {where(end.row)}. Give each test its own file.")
    if end.hidden > 2 * max(pop_in, SIGNIFICANT):
        notes.append(f"The load is so noisy that a pop-in of under {100 * end.hidden:.2g} % would not be found.")
    return notes
