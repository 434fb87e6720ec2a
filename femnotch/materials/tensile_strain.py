"""The strain of a tensile test: its elastic line, its zero, and the crosshead where the extensometer is off."""

from dataclasses import dataclass, replace

import numpy as np

from femnotch.arrays import Floats
from femnotch.errors import warn
from femnotch.materials.flow_curve import PROOF_STRAIN
from femnotch.materials.tensile_line import LARGEST_ERROR, elastic_line
from femnotch.materials.tensile_removal import cut_after, last_valid_row, until_signal_breaks

# No metal is elastic this far; a machine's frame and grips make it seem so.
SOFT_YIELD_STRAIN = 0.012
# In MPa. No solid that is pulled in a laboratory is stiffer than the first; of structural metals, magnesium has the
# lowest modulus, near 45 GPa, and only the refractory ones and beryllium pass the second.
STIFFEST, HIGH_MODULUS, _LOW_MODULUS = 750_000, 270_000, 38_000
_CROSSHEAD = "the strain comes from the crosshead, whose travel includes the machine's own"


@dataclass(frozen=True, eq=False)
class StrainRecord:
    """Engineering stress in MPa against strain, from the extensometer or the crosshead.

    Attributes:
        strain: toe-corrected. Unless it is `scaled`, it is only in proportion to a strain.
        slope, elastic_end: the elastic line's slope in MPa, and its last row.
        advance: tells whether the specimen lengthens at the largest force. It is the travel if `by_crosshead`, or else
            the strain as it was read, times its elastic slope.
        no_modulus: why the slope is not Young's modulus, if it is not.
    """

    stress: Floats
    strain: Floats
    slope: float
    elastic_end: int
    advance: Floats | None
    by_crosshead: bool
    scaled: bool = True
    no_modulus: str = ""

    @property
    def modulus(self) -> float | None:
        return None if self.no_modulus else self.slope

    @property
    def plastic(self) -> Floats:
        return self.strain - self.stress / self.slope

    def loading(self) -> tuple[Floats, Floats]:
        """Rising plastic strain and its stress, without pauses, unloading loops and the drop at fracture."""
        strain, plastic, stress = (values[self.elastic_end :] for values in (self.strain, self.plastic, self.stress))
        keep = _rises(np.where(stress > 0.5 * np.maximum.accumulate(stress), strain, np.nan))
        return np.maximum.accumulate(plastic[keep]), stress[keep]


def _rises(values: Floats) -> np.ndarray:
    return values > np.fmax.accumulate(np.append(-np.inf, values))[:-1]


def best_strain(
    stress: Floats, strain: Floats | None, travel: Floats | None, length: float | None
) -> StrainRecord | str:
    """The best strain that a record gives, or why it gives none."""
    strain, travel = with_positive_sign(stress, strain), with_positive_sign(stress, travel)
    by_travel = _from_crosshead(stress, travel, length)
    if strain is None:
        return by_travel or "the record has no strain, extension or travel that follows the load"
    valid = until_signal_breaks(stress, strain)
    if (line := elastic_line(stress, valid)) is None:
        return by_travel or "the strain has no elastic part"
    # A strong material that stays elastic to 7 % has its per cent taken for a fraction.
    if line.slope > STIFFEST or (stress.max() > 150 and stress.max() / line.slope > 0.07):
        warn(
            f"The modulus would be {line.slope / 1000:.4g} GPa, which is absurd. Check the strain's unit and the area."
        )
        return "the strain's unit, the gauge length or the area must be wrong"
    measured = valid - line.toe
    last = last_valid_row(stress, measured - stress / line.slope, by_travel.plastic if by_travel else None)
    if by_travel:
        advance = by_travel.advance
    else:
        advance = strain * line.slope if stress[: last + 1].max() > 0.99 * stress.max() else None
    record = StrainRecord(
        stress, cut_after(measured, max(last, line.end)), line.slope, line.end, advance, bool(by_travel)
    )
    proof = float(np.interp(PROOF_STRAIN, *record.loading()))
    if line.error == np.inf:
        warn("The record has too few rows below yield to fix the elastic line, so the proof stress is uncertain.")
        record = replace(record, no_modulus="fewer than three rows lie on the elastic line")
    elif line.error > LARGEST_ERROR:
        record = replace(record, no_modulus=f"the elastic strain scatters too much (±{100 * line.error:.0f} %)")
    elif proof > 150 and proof / line.slope > SOFT_YIELD_STRAIN:
        reason = (
            f"a slope of {line.slope / 1000:.3g} GPa is too low for a metal, so the strain is likely the crosshead's"
        )
        record = replace(record, no_modulus=f"{reason}, or its unit or gauge length is wrong")
    elif line.slope > HIGH_MODULUS or (proof > 150 and line.slope < _LOW_MODULUS):
        doubt = "high" if line.slope > HIGH_MODULUS else "low"
        warn(
            f"The modulus, {line.slope / 1000:.3g} GPa, is too {doubt} for a structural metal. Check the area and the "
            "gauge length, and that the strain is not the crosshead's."
        )
    elif line.nonlinearity > max(0.05, 4 * line.error) and line.scatter > 0.02:
        warn(
            f"The elastic line is curved: its slope changes by {100 * line.nonlinearity:.0f} %, "
            "so the modulus is uncertain."
        )
    return _continued_by_crosshead(record, by_travel)


def with_positive_sign(stress: Floats, values: Floats | None) -> Floats | None:
    """A crosshead may count downwards. A channel that never moves is none."""
    if values is None:
        return None
    values = np.asarray(values, float)
    rising = values[: max(np.argmax(stress >= 0.7 * stress.max()) + 1, 4)]
    load = stress[: len(rising)][np.isfinite(rising)]
    if len(rising := rising[np.isfinite(rising)]) < 2 or np.ptp(rising) == 0:
        return None
    # Rows are split by their load, since a wait or a loop may come before the test itself.
    middle = load.min() + np.ptp(load) / 2
    return values if np.median(rising[load >= middle]) >= np.median(rising[load <= middle]) else -values


def _from_crosshead(stress: Floats, travel: Floats | None, length: float | None) -> StrainRecord | None:
    """The machine stretches in proportion to the load, so the plastic part of the travel is the specimen's."""
    if travel is None or (rough := elastic_line(stress, travel, offset=np.inf)) is None:
        return None
    strain = travel / (length or stress.max() / rough.slope / 0.005)
    line = elastic_line(stress, strain)
    if line is None:
        return None
    reason = _CROSSHEAD if length else "the file states no gauge length; give it with --gauge-length or gauge_length"
    return StrainRecord(
        stress, strain - line.toe, line.slope, line.end, strain * line.slope, True, bool(length), reason
    )


def _continued_by_crosshead(record: StrainRecord, crosshead: StrainRecord | None) -> StrainRecord:
    """Continue the strain by the crosshead, scaled so that the two agree on the plastic strain that both measured."""
    last = int(np.flatnonzero(np.isfinite(record.strain))[-1])
    if last >= record.stress.argmax() or record.stress[last:].max() < 1.003 * record.stress[last]:
        return record
    reached, ends = record.plastic[last], f"The extensometer's record ends at {100 * record.strain[last]:.2g} % strain"
    first = int(np.argmax(record.plastic >= PROOF_STRAIN / 2))
    moved = crosshead.plastic[last] - crosshead.plastic[first] if crosshead and reached > 2 * PROOF_STRAIN else 0
    if crosshead is None or not (moved > 0 or crosshead.scaled):
        warn(f"{ends}, before the largest force, and there is no crosshead travel to continue it.")
        return record
    scale = (reached - record.plastic[first]) / moved if moved > 0 else 1
    plastic = reached + scale * (crosshead.plastic - crosshead.plastic[last])
    warn(f"{ends}. The crosshead continues it, so the uniform strain and the later flow curve are less certain.")
    later = np.arange(len(plastic)) > last
    return replace(record, strain=np.where(later, plastic + record.stress / record.slope, record.strain))
