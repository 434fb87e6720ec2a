"""What `femnotch tensile` does, as a plain call."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from femnotch.errors import InputError, collect_warnings, located
from femnotch.files.ledger import keeping_ledgers
from femnotch.files.tables import TableFile, opened_tables, write_table
from femnotch.files.tensile import read_tensile
from femnotch.files.text import write_bytes
from femnotch.files.unused import warn_of_unused_units
from femnotch.inputs.quantities import in_unit
from femnotch.materials.tensile import TensileTest

FORMAT = 1
_LINES = {
    "youngs_modulus": ("Young's modulus E", "{:.0f} MPa"),
    "yield_stress": ("proof stress Rp0.2", "{:.1f} MPa"),
    "upper_yield_stress": ("upper yield ReH", "{:.1f} MPa"),
    "lower_yield_stress": ("lower yield ReL", "{:.1f} MPa"),
    "tensile_strength": ("tensile strength Rm", "{:.1f} MPa"),
    "uniform_strain": ("uniform strain Agt", "{:.2%}"),
    "ramberg_osgood": ("Ramberg-Osgood", "alpha = {0[alpha]:.3g}, n = {0[n]:.3g}"),
}
# Most materials have no yield point, so its absence is no warning.
_OPTIONAL = ("upper_yield_stress", "lower_yield_stress")


def tensile(
    file: str | Path,
    output: str | Path | None = None,
    *,
    area: float | str | None = None,
    gauge_length: float | str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    units: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """Reduce a testing machine's export of a tensile test, as `femnotch tensile` does.

    Args:
        file: the export, as text or a workbook.
        output: a folder for the figure and the flow curve. Without it, nothing is written.
        area: the original cross-section in mm², or with a unit, as "0.2 in^2". It overrules the file's.
        gauge_length: in mm, or with a unit, as "2 in". It overrules the file's.
        sheet, decimal, encoding: the workbook's sheet, the decimal mark and the text's encoding, where in doubt.
        columns: a column's title or number for a channel: force, stress, strain, extension, crosshead or time.
        units: a unit for any of those channels, which overrules the file's.

    Returns:
        What `--json` prints, with stresses in MPa and strains as fractions. A value that the record cannot support is
        None, and "reasons" says why. docs/tensile.md lists the keys.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal is '{decimal}'. Give '.' or ','.")
    source = TableFile(Path(file), sheet, decimal, encoding, columns or {}, units or {}, from_command=True)
    warnings: list[str] = []
    with collect_warnings(warnings), opened_tables() as opened:
        read = read_tensile(source, _size("--area", area, "mm**2"), _size("--gauge-length", gauge_length, "mm"))
        for table in opened:
            warn_of_unused_units(table)
    missing: dict[str, list[str]] = {}
    for name, reason in read.test.reasons.items():
        if name not in _OPTIONAL:
            missing.setdefault(reason, []).append(name)
    warnings += [f"No {', '.join(names)}: {reason}." for reason, names in missing.items()]
    written = [] if output is None else _write(read.test, source.path, Path(output))
    return {
        "format": FORMAT,
        **read.test.properties(),
        "area": read.area,
        "gauge_length": read.gauge_length,
        "largest_force": read.largest_force,
        "used": read.used,
        "reasons": read.test.reasons,
        "warnings": warnings,
        "files": [str(path) for path in written],
    }


def _size(option: str, value: float | str | None, unit: str) -> float | None:
    if value is None:
        return None
    with located(option):
        try:
            number = float(value)
        except ValueError:
            number = in_unit(value, unit)
        except TypeError:
            raise InputError(f"{value} will not do. Give one number.") from None
        if not (number > 0 and math.isfinite(number)):
            raise InputError(f"{value} will not do. Give a number above zero.")
    return number


@keeping_ledgers()
def _write(test: TensileTest, file: Path, folder: Path) -> list[Path]:
    from femnotch.report.blocks import picture
    from femnotch.report.tensile import tensile_figure

    folder.mkdir(parents=True, exist_ok=True)
    written = [folder / f"{file.stem}_tensile.png"]
    write_bytes(written[0], picture(tensile_figure(test, file.name), "").png)
    if curve := test.flow_curve:
        written.append(folder / f"{file.stem}_flow_curve.csv")
        write_table(written[1], {"plastic_strain": curve.plastic_strain, "true_stress_MPa": curve.true_stress})
    return written


def channel_choices(option: str, texts: list[str] | None) -> dict[str, str]:
    """The values of an option that is repeated as CHANNEL=VALUE."""
    if bare := [text for text in texts or () if "=" not in text]:
        raise InputError(f"{option} is '{bare[0]}'. Name the channel first, as in {option} \"force={bare[0]}\".")
    return {name.strip().lower(): value for name, _, value in (text.partition("=") for text in texts or ())}


def as_text(result: dict[str, Any]) -> str:
    """The result of `tensile`, as the command prints it."""
    lines = [f"Used {'; '.join(result['used'])}."]
    for key, (name, form) in _LINES.items():
        lines.append(f"  {name:22}{'none' if result[key] is None else form.format(result[key])}")
    return "\n".join(lines + [f"Wrote {file}" for file in result["files"]])
