"""The chapter of the multi-specimen J."""

import numpy as np

from femnotch.report.blocks import Block, Chapter, Table
from femnotch.report.chart import GREY, Series, chart
from femnotch.sections.multi_specimen.run import MultiSpecimenOutcome


def chapter(name: str, outcome: MultiSpecimenOutcome) -> Chapter:
    found, epri = outcome.result, outcome.epri
    count = len(found.displacement)
    energies = [
        Series(f"at {found.displacement[at]:.3g} mm", found.notch_depth, found.energy[:, at], "line", colour)
        for colour, at in enumerate(sorted({count * part // 4 - 1 for part in (1, 2, 3, 4)} - {-1}))
    ]
    curves = [
        Series(f"a = {depth:g} mm", found.load[row] / 1000, found.j[row], "line", row)
        for row, depth in enumerate(found.notch_depth)
    ]
    if epri is not None:
        shown = np.where(epri < 2 * found.j.max(), epri, np.nan)
        curves += [
            Series("", load / 1000, j, "dashed", row)
            for row, (load, j) in enumerate(zip(found.load, shown, strict=True))
        ]
        curves.append(Series("EPRI", np.nan, np.nan, "dashed", GREY))
    last = {
        "notch depth (mm)": found.notch_depth,
        "load (N)": found.load[:, -1],
        "U (N·mm)": found.energy[:, -1],
        "J (kJ/m²)": found.j[:, -1],
    }
    if epri is not None:
        last["EPRI's J (kJ/m²)"] = epri[:, -1]
    end = f"a displacement of {found.displacement[-1]:.4g} mm"
    blocks: list[Block] = [
        "J = −(1/B)·∂U/∂a at a fixed displacement, with U the area under the record (Begley and Landes). It is least "
        "certain at the shallowest and the deepest notch, where the slope has tests on one side only.",
        Table(f"At {end}", list(last), np.column_stack(list(last.values())).tolist()),
        chart("Energy against notch depth, at fixed displacements.", "Notch depth (mm)", "U (N·mm)", energies),
        chart("J against load.", "Load (kN)", "J (kJ/m²)", curves),
    ]
    least, most = found.j[:, -1].min(), found.j[:, -1].max()
    text = f"{name}: at {end}, the multi-specimen J runs from {least:.4g} to {most:.4g} kJ/m²."
    return Chapter(f"Multi-specimen J: {name}", blocks, [text])
