"""Which channel of a tensile record is the extensometer, and which the crosshead.

Names mislead: many machines call the crosshead their standard travel. But the crosshead's travel includes the
compliance of the grips and the frame, so below yield the extensometer is the stiffer by far.
"""

import warnings
from contextlib import nullcontext
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femnotch.arrays import Floats
from femnotch.errors import InputError, warn
from femnotch.files.channels import (
    CHANNELS,
    ambiguous_lengths,
    candidates,
    from_crosshead,
    from_gauge,
    in_units_of,
    read_channel,
    surely_crosshead,
)
from femnotch.files.columns import Table
from femnotch.files.labels import Unit
from femnotch.files.specimen_sizes import Sizes
from femnotch.materials.tensile_line import elastic_line
from femnotch.materials.tensile_strain import HIGH_MODULUS, STIFFEST, with_positive_sign

# How much stiffer a channel must be than another; and than another that is named as an extensometer too.
_STIFFER, _FAR_STIFFER = 1.3, 2.0
_LOWEST_MODULUS = 60_000


class Extension(NamedTuple):
    """The extensometer's strain, the crosshead's travel, and the length that the travel is spread over."""

    strain: Floats | None
    travel: Floats | None
    length: float | None


@dataclass(frozen=True, eq=False)
class Channel:
    """`slope` is the elastic stress over the channel's value, or 0 where the channel does not follow the load."""

    column: int
    title: str
    values: Floats
    slope: float
    # Whether it counts upwards, as a lateral gauge does not; and whether it ever goes well beyond its elastic line.
    rises: bool
    yields: bool

    def follows(self, other: "Channel") -> bool:
        """Whether the two are one signal, in proportion throughout."""
        both = np.isfinite(self.values + other.values)
        own, others = self.values[both], other.values[both]
        if min(len(np.unique(own)), len(np.unique(others))) <= 2:
            return False
        return bool(np.abs(np.polyval(np.polyfit(others, own, 1), others) - own).max() <= 1e-3 * np.ptp(own))


def _channel(table: Table, column: int, values: Floats, stress: Floats) -> Channel:
    title, known = " ".join(table.header[column].split()), np.isfinite(stress)
    load = stress[known]
    with np.errstate(all="ignore"):
        upwards = with_positive_sign(load, values[known]) if len(load) > 3 and load.max() > 0 else None
        line = None if upwards is None else elastic_line(load, upwards, np.inf)
    if upwards is None or line is None or 0.1 < line.error < np.inf:
        return Channel(column, title, values, 0, rises=False, yields=False)
    rises = np.array_equal(upwards, values[known], equal_nan=True)
    yields = bool(np.nanmax(upwards) - line.toe > 1.5 * load.max() / line.slope)
    return Channel(column, title, values, line.slope, rises, yields)


def _channel_by_title(table: Table, role: str, stress: Floats) -> Channel | None:
    """The channel that the titles point to. Of several extensometers, one that is far stiffer than the others."""
    columns = candidates(table, role)
    if len(columns) > 1 and role != "crosshead" and role not in table.source.columns:
        ranked = sorted(_peek(table, columns, role, stress), key=lambda each: -each.slope)
        if len(ranked) == len(columns) and ranked[0].slope > _FAR_STIFFER * ranked[1].slope > 0:
            _warn_of_choice(table, ranked[0], ranked[1], role, ranked[0].slope / ranked[1].slope)
            values = table.values(ranked[0].column, role, Unit(CHANNELS[role][0], 1), allow_empty=True)
            return _channel(table, ranked[0].column, values, stress)
    found = read_channel(table, role)
    return _channel(table, found[0], found[1], stress) if found else None


def _peek(table: Table, columns: list[int], role: str, stress: Floats) -> list[Channel]:
    """Look at columns without using them. One that cannot be read is left out."""
    used, found = dict(table.used), []
    with warnings.catch_warnings(action="ignore"):
        for column in columns[:12]:
            try:
                values = table.values(column, role, Unit(CHANNELS[role][0], 1), allow_empty=True)
            except InputError:
                continue
            found.append(_channel(table, column, values, stress))
    table.used.clear()
    table.used.update(used)
    return found


def _is_better_extensometer(
    rival: Channel, named: Channel, per_strain: float | None, named_per_strain: float | None = None
) -> bool:
    """Whether a rival is the better extensometer. `per_strain` turns a slope into a modulus, where that is known."""
    modulus, other = rival.slope * (per_strain or 1), named.slope * (named_per_strain or per_strain or 1)
    if not modulus > _STIFFER * other > 0 or (named.yields and not rival.yields):
        return False
    if not (rival.rises or from_gauge(rival.title)):
        return False
    # A shorter gauge length or a wrong unit makes a channel stiffer too, and then stiffer than the metal.
    return per_strain is None or modulus < (HIGH_MODULUS if other > _LOWEST_MODULUS else STIFFEST)


def _warn_of_choice(table: Table, chosen: Channel, other: Channel, role: str, ratio: float) -> None:
    warn(
        f"'{chosen.title}' is taken for the extensometer, since below yield it is {ratio:.2g} times as stiff as "
        f"'{other.title}'. {table.source.how('columns', other.title, role)} says otherwise."
    )


def _mark_used(table: Table, channel: Channel, role: str) -> None:
    label = table.title(channel.column, CHANNELS[role][0]).label
    told = table.used.get(channel.column, f" from '{channel.title}' in {label}")
    table.used[channel.column] = role + told[told.index(" from ") :]


def _extension_and_crosshead(
    table: Table, stress: Floats, gauge_length: float | None, quiet: bool = False
) -> tuple[Channel | None, Channel | None]:
    """The extensometer's extension and the crosshead's travel."""
    crosshead = _channel_by_title(table, "crosshead", stress)
    with warnings.catch_warnings(action="ignore") if quiet else nullcontext():
        extension = _channel_by_title(table, "extension", stress)
    if "extension" in table.source.columns:
        return extension, crosshead
    known = [each for each in (extension, crosshead) if each]
    columns = [column for column in in_units_of(table, "length") if column not in [each.column for each in known]]
    # A unit that is given for the extension or the crosshead is not that of the other columns.
    role = next((each for each in ("extension", "crosshead") if each not in table.source.units), None)
    others = _peek(table, columns, role, stress) if role else []
    lengths = [each for each in known + others if each.slope]
    fixed = crosshead if "crosshead" in table.source.columns else None
    softest = min(lengths, key=lambda each: each.slope, default=None)
    against = extension if extension and extension.slope else fixed or softest
    rivals = [
        each
        for each in lengths
        if against and each is not fixed and _is_better_extensometer(each, against, gauge_length)
    ]
    if not (against and rivals):
        return extension, crosshead
    chosen = max(rivals, key=lambda each: each.slope)
    if not quiet and (extension or chosen.column not in ambiguous_lengths(table)):
        _warn_of_choice(table, chosen, against, "extension", chosen.slope / against.slope)
    if extension:
        del table.used[extension.column]
    if crosshead is None or crosshead is chosen or not (fixed or crosshead.slope * _STIFFER < chosen.slope):
        if crosshead and crosshead is not chosen:
            del table.used[crosshead.column]
        crosshead = against
    _mark_used(table, chosen, "extension")
    _mark_used(table, crosshead, "crosshead")
    return chosen, crosshead


def _strain_channel(table: Table, stress: Floats) -> Channel | None:
    named = table.source.columns
    if "extension" in named and "strain" not in named:
        return None
    if not (strain := _channel_by_title(table, "strain", stress)):
        return None
    stated = table.title(strain.column, "length").unit
    if stated and stated.kind == "length" and "strain" not in named:
        warn(
            f"{table}: '{strain.title}' is titled as a length, but is read as a strain in the unit that is given. If "
            "it is a length, the modulus and all strains are wrong: leave that unit out."
        )
    if not (table.title(strain.column, "strain").unit or "strain" in table.source.units):
        return _channel(table, strain.column, _as_fraction(table, strain, stress), stress)
    if "strain" in named or "strain" in table.source.units:
        return strain
    others = [column for column in in_units_of(table, "strain") if column != strain.column]
    rivals = [each for each in _peek(table, others, "strain", stress) if _is_better_extensometer(each, strain, 1)]
    if not rivals:
        return strain
    chosen = max(rivals, key=lambda each: each.slope)
    _warn_of_choice(table, chosen, strain, "strain", chosen.slope / strain.slope)
    del table.used[strain.column]
    _mark_used(table, chosen, "strain")
    return chosen


def read_extension(table: Table, stress: Floats, gauge_length: float | None, given: bool, sizes: Sizes) -> Extension:
    """Choose and read the channels that measure the specimen's extension.

    Args:
        table: the record.
        stress: its engineering stress, in MPa.
        gauge_length: in mm, if it is known.
        given: whether the gauge length is the user's, and not the file's.
        sizes: the specimen's sizes, as the file states them.
    """
    strain = _strain_channel(table, stress)
    extension, crosshead = _lengths_beside_strain(table, strain, stress, gauge_length)
    travel = crosshead.values if crosshead else None
    if (
        strain
        and crosshead
        and gauge_length
        and not extension
        and _only_length_is_extensometer(table, crosshead, strain, gauge_length)
    ):
        _warn_of_choice(table, crosshead, strain, "strain", crosshead.slope * gauge_length / strain.slope)
        _mark_used(table, crosshead, "extension")
        _mark_used(table, strain, "crosshead")
        return Extension(crosshead.values / gauge_length, strain.values, 1.0)
    if strain:
        if "strain" in table.source.columns or not _is_crosshead_strain(
            table, strain, extension, crosshead, gauge_length
        ):
            if extension and extension.column == strain.column:
                _mark_used(table, strain, "strain")
            elif extension:
                table.used.pop(extension.column, None)
            if given and (stated := sizes.get("gauge length")) and not np.isclose(stated[0], gauge_length or 0, 0.005):
                warn(f"The strain is the file's own, over its {stated[1]} of {stated[0]:g} mm, not the length given.")
            return Extension(strain.values, travel, gauge_length)
        if not (gauge_length and extension):
            if extension and not strain.follows(extension):
                warn(f"'{extension.title}' is not used, since it needs a gauge length. Give one.")
            if extension:
                del table.used[extension.column]
            return Extension(None, travel, gauge_length) if given and crosshead else Extension(None, strain.values, 1.0)
        del table.used[strain.column]
    if extension and not gauge_length:
        return Extension(None, extension.values, None)
    if extension and gauge_length:
        if crosshead and crosshead.slope and abs(extension.slope / crosshead.slope - 1) < 0.1:
            warn(
                f"'{extension.title}' is no stiffer than '{crosshead.title}', so it is likely the crosshead's travel, "
                f"and the modulus too low. Say so with {table.source.how('columns', extension.title, 'crosshead')}."
            )
        return Extension(extension.values / gauge_length, travel, gauge_length)
    return _without_extensometer(table, crosshead, gauge_length, sizes)


def _only_length_is_extensometer(table: Table, length: Channel, strain: Channel, gauge_length: float) -> bool:
    """Whether the only length, whose title says nothing, is the extensometer's, and the strain the crosshead's."""
    if {"strain", "crosshead"} & set(table.source.columns) or from_crosshead(length.title):
        return False
    return not strain.follows(length) and _is_better_extensometer(length, strain, gauge_length, 1)


def _lengths_beside_strain(
    table: Table, strain: Channel | None, stress: Floats, gauge_length: float | None
) -> tuple[Channel | None, Channel | None]:
    """Beside a good strain, a doubt about the lengths touches no result."""
    if strain is None:
        return _extension_and_crosshead(table, stress, gauge_length)
    used = dict(table.used)
    try:
        return _extension_and_crosshead(table, stress, gauge_length, quiet=True)
    except InputError:
        table.used.clear()
        table.used.update(used)
        return None, _channel_by_title(table, "crosshead", stress)


def _without_extensometer(
    table: Table, crosshead: Channel | None, gauge_length: float | None, sizes: Sizes
) -> Extension:
    if crosshead is None:
        return Extension(None, None, None)
    if gauge_length and "crosshead" not in table.source.columns and (ambiguous := ambiguous_lengths(table)):
        title = table.header[ambiguous[0]]
        values = table.values(ambiguous[0], "extension", Unit("length", 1), allow_empty=True)
        warn(
            f"'{title}' is taken for an extensometer's. If it is the crosshead's, the modulus is too low: "
            f"say so with {table.source.how('columns', title, 'crosshead')}."
        )
        return Extension(
            values / gauge_length, None if ambiguous[0] == crosshead.column else crosshead.values, gauge_length
        )
    length = gauge_length or None
    if length is None and (stated := sizes.get("parallel length")):
        length = stated[0]
    if length:
        warn(f"The strain is the crosshead's travel over {length:g} mm, which should be the parallel length.")
    return Extension(None, crosshead.values, length)


def _is_crosshead_strain(
    table: Table, strain: Channel, extension: Channel | None, crosshead: Channel | None, gauge_length: float | None
) -> bool:
    """Whether a strain is the crosshead's: by its title, beside a stiffer extension, or as the travel over a length."""
    if (
        extension
        and gauge_length
        and not strain.follows(extension)
        and _is_better_extensometer(extension, strain, gauge_length, 1)
    ):
        if not (from_crosshead(strain.title) and from_gauge(extension.title)):
            _warn_of_choice(table, extension, strain, "strain", extension.slope * gauge_length / strain.slope)
        return True
    if from_crosshead(strain.title) or from_gauge(strain.title) or crosshead is None:
        return from_crosshead(strain.title)
    if not strain.follows(crosshead):
        return False
    has_stiffer = extension and extension.slope > _STIFFER * crosshead.slope and not strain.follows(extension)
    if has_stiffer or surely_crosshead(crosshead.title) or "crosshead" in table.source.columns:
        return True
    warn(
        f"'{strain.title}' is only '{crosshead.title}' over a length. If that is the crosshead's, the modulus is too "
        f"low: say so with {table.source.how('columns', crosshead.title, 'crosshead')}."
    )
    return False


def _as_fraction(table: Table, strain: Channel, stress: Floats) -> Floats:
    """A strain without a unit is in % if, as a fraction, the specimen would be elastic to 10 % or more."""
    known = np.isfinite(stress)
    line = elastic_line(stress[known], strain.values[known], np.inf) if known.any() else None
    in_percent = bool(line and stress[known].max() / line.slope > 0.1)
    warn(
        f"{table}: '{strain.title}' states no unit, and is taken as {'%' if in_percent else 'a fraction'}. "
        f"{table.source.how('units', 'mm/mm' if in_percent else '%', 'strain')} says otherwise."
    )
    return strain.values / 100 if in_percent else strain.values
