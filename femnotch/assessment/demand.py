"""The driving force at the notch: K and the reference stress, from the handbook or as given."""

from typing import Any

import numpy as np

from femnotch.arrays import Values
from femnotch.assessment.case import Case
from femnotch.assessment.toughness import effective_k
from femnotch.errors import InputError, warn
from femnotch.specimens.working import note


def stress_intensity(case: Case) -> Values:
    """In MPa√m; the effective one in mixed mode."""
    if case.stress_intensity is None:
        k = handbook_stress_intensity(case)
    else:
        k = note("Stress intensity K", case.stress_intensity, "MPa√m", "stress_intensity")
    if case.stress_intensity_ii is None and case.stress_intensity_iii is None:
        return k
    if case.reference_stress is None and case.limit_load is None:
        warn("The handbook's limit load ignores the shear of modes II and III. Give reference_stress or limit_load.")
    sliding, tearing = (0.0 if each is None else each for each in (case.stress_intensity_ii, case.stress_intensity_iii))
    effective = effective_k(k, sliding, tearing, case.material.poisson_ratio)
    formula = "√(K² + KII² + KIII²/(1 − ν)), used for K below"
    return note("Effective K", effective, "MPa√m", formula, "equal energy release rate")


def handbook_stress_intensity(case: Case) -> Values:
    assert case.handbook
    return case.handbook.assessed_k(_loads(case), case.solution or ("zahoor" if case.line == "epri" else "bs7910"))


def reference_stress(case: Case) -> Values:
    loads = _loads(case)
    if case.reference_stress is not None:
        return note("Reference stress σref", case.reference_stress, "MPa", "reference_stress")
    if case.limit_load is not None:
        ((name, load),) = loads.items()
        stress = case.material.strength("yield") * load / case.limit_load
        return note("Reference stress σref", stress, "MPa", f"σy·{name}/limit_load", "Cicero and others, eq. 2 and 3")
    collapse = case.collapse or ("net-section" if case.line == "epri" else "bs7910")
    assert case.handbook
    return case.handbook.assessed_reference_stress(loads, collapse, case.dimension == "plane-strain")


def nominal_stress(case: Case) -> Values:
    if case.nominal_stress is not None:
        return note("Nominal stress σ", case.nominal_stress, "MPa", "nominal_stress")
    if case.handbook is None:
        raise InputError("the notch locus needs nominal_stress, the σ in K = Y·σ·√(πa). Add that key.")
    return case.handbook.nominal_stress(**_loads(case))


def _loads(case: Case) -> dict[str, Any]:
    return {name: np.asarray(value, float)[()] for name, value in case.loads.items()}
