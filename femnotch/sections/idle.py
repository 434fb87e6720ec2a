"""Input that a study accepts and then does not use. Nothing of it passes in silence."""

from collections.abc import Iterator

from femnotch.errors import collect_warnings, warn
from femnotch.inputs.keys import warn_of_idle_keys
from femnotch.inputs.materials import MaterialKeys
from femnotch.sections.assessments import AssessmentsKeys, AssessmentsPlan
from femnotch.sections.assessments.idle import idle_in_analyses, properties_used
from femnotch.sections.cleavage import CleavagePlan
from femnotch.sections.cleavage.idle import idle_in_cleavage

# Whoever gives these expects a method to be at work.
_METHODS = {
    **dict.fromkeys(
        ("locus_gamma", "locus_exponent", "proportional_limit"),
        'no assessment of a notch has notch_correction = "locus"',
    ),
    **dict.fromkeys(
        ("constraint_alpha", "constraint_slope"),
        "no assessment gives t_stress, constraint_beta, critical_t_stress or model_t_stress",
    ),
    "constraint_exponent": "it needs constraint_alpha, and an assessment that gives a T-stress",
    "default_strength": "no assessment of a notch uses the line or the point method",
    "test_thickness": "no assessment has a thickness to hold it against",
}
# These are read whatever the study asks, or have a chapter of their own.
_ALWAYS = {"youngs_modulus", "poisson_ratio", "tensile_test", "notch_tests"}
_OF_MODELS = {"yield_stress", "tensile_strength", "flow_curve", "yield_plateau"}


def warn_of_idle_sections(keys: AssessmentsKeys, cleavage: CleavagePlan, warnings: list[str]) -> None:
    for place, section, reasons in (*idle_in_cleavage(cleavage), *idle_in_analyses(keys)):
        with collect_warnings(warnings, place):
            warn_of_idle_keys(section, reasons)
    if cleavage.keys.calibration or cleavage.keys.scaling:
        return
    for name, model in cleavage.models.items():
        if model.imported and model.specimen.thickness and model.dimension == "3d":
            warnings.append(f"Model {name}: thickness has no effect: results are not scaled to it. Use `copies`.")


def unused_properties(
    sections: dict[str, MaterialKeys], cleavage: CleavagePlan, assessments: AssessmentsPlan
) -> dict[str, list[str]]:
    """Warn of each method that a material sets up in vain. Returns the plain properties that nothing reads."""
    used, unused = set(_used(sections, cleavage, assessments)), {}
    for name, section in sections.items():
        stated = [key for key in MaterialKeys.model_fields if key in section.model_fields_set]
        idle = [key for key in stated if key not in _ALWAYS and (name, key) not in used]
        for key in (key for key in idle if key in _METHODS):
            warn(f"Material {name}: {key} has no effect: {_METHODS[key]}.")
        if plain := [key for key in idle if key not in _METHODS]:
            unused[name] = plain
    return unused


def _used(
    sections: dict[str, MaterialKeys], cleavage: CleavagePlan, assessments: AssessmentsPlan
) -> Iterator[tuple[str, str]]:
    yield from properties_used(assessments.requests)
    keys, names = cleavage.keys, {material: name for name, material in cleavage.materials.items()}
    for name, section in sections.items():
        material, used = cleavage.materials[name], set[str]()
        if any(model.material is material for model in cleavage.models.values()):
            used |= _OF_MODELS | (set() if section.flow_curve else {"ramberg_osgood"})
        if material is cleavage.locus_material:
            used |= {"yield_stress", "flow_curve", "ramberg_osgood", "toughness"}
        if keys.master_curve and keys.master_curve.tests:
            used |= {"yield_stress", "flow_curve"}
        if (
            assessments.multi_specimen
            or assessments.j_estimates
            or (section.ramberg_osgood and section.ramberg_osgood.curve)
        ):
            used |= {"yield_stress", "ramberg_osgood"}
        if section.default_strength and section.default_strength.table:
            used |= {"default_strength"}
        if section.notch_tests:
            used |= {"toughness", "toughness_j", "test_thickness"}
        yield from ((name, key) for key in used)
    for outcome in assessments.critical_distances.values():
        for key in ("toughness", "toughness_j", "critical_distance", "inherent_strength", "default_strength"):
            yield names.get(outcome.plans[0].material, ""), key
