"""What the cleavage sections ask of the models, and every check that needs no solve."""

from dataclasses import dataclass, field

from femnotch.arrays import Floats
from femnotch.cleavage import ProcessZone
from femnotch.errors import InputError, located, warn
from femnotch.inputs.materials import choose_material
from femnotch.materials import Material
from femnotch.sections.cleavage.keys import CalibrationKeys, CleavageKeys
from femnotch.sections.cleavage.loading import find_crack, load_for_tests, load_layer, new_crack
from femnotch.sections.cleavage.master_curve import plan_master_curve
from femnotch.sections.cleavage.models import is_layer, layers, named_model, same_material
from femnotch.sections.cleavage.records import Record, load_for_record, read_record
from femnotch.sections.cleavage.specimen_tests import SpecimenTest, check_thicknesses, match_test, read_tests, with_j
from femnotch.sections.cleavage.toughness_tests import ToughnessTests
from femnotch.simulation.plan import ModelPlan


@dataclass
class CleavagePlan:
    """`reference` is a model of the calibrated material, and `temperature` that of the tests on it.

    `free` names the models whose `until` was chosen here, and which may therefore be loaded further.
    `needed` is the largest J of the tests that each model serves.
    """

    keys: CleavageKeys
    materials: dict[str, Material]
    models: dict[str, ModelPlan]
    free: set[str] = field(default_factory=set)
    tests: list[SpecimenTest] = field(default_factory=list)
    needed: dict[str, float] = field(default_factory=dict)
    reference: ModelPlan | None = None
    temperature: float | None = None
    toughness_tests: list[ToughnessTests] | None = None
    locus_tests: list[SpecimenTest] = field(default_factory=list)
    locus_material: Material | None = None
    records: dict[str, Record] = field(default_factory=dict)

    def weibull_columns(self, zone: ProcessZone) -> dict[str, Floats]:
        keys = self.keys.weibull
        return {f"weibull_m{m:g}_MPa": zone.weibull_stress(m, **keys.options) for m in keys.m}

    def tests_of(self, model: str) -> list[SpecimenTest]:
        """A model's tests at the calibration's temperature."""
        return [test for test in self.tests if test.model == model and test.temperature in (None, self.temperature)]

    @property
    def variant_models(self) -> set[str]:
        """The models that serve only to show what moves m."""
        keys = self.keys.calibration
        pairs = keys.variants.values() if keys else ()
        names = {name for pair in pairs for name in (pair.high_constraint, pair.low_constraint)}
        return names - {test.model for test in self.tests}

    def material_name(self, material: Material) -> str:
        return next((name for name, other in self.materials.items() if other is material), "deck")

    def fill(self, models: dict[str, ModelPlan]) -> None:
        self.free |= {name for name in models if self.models[name].until is None}
        self.models |= models

    def need_crack(self, like: ModelPlan) -> None:
        if find_crack(like.material, self.models) is None:
            crack = new_crack(like, self.models)
            self.models[crack.name] = crack


def plan_cleavage(keys: CleavageKeys, materials: dict[str, Material], models: dict[str, ModelPlan]) -> CleavagePlan:
    plan = CleavagePlan(keys, materials, dict(models))
    has_m = bool(keys.weibull.m or keys.calibration)
    if keys.calibration:
        with located("calibration"):
            _plan_calibration(plan, keys.calibration)
    if keys.scaling:
        with located("scaling"):
            _plan_scaling(plan, named_model(keys.scaling.model, models), has_m)
    if keys.master_curve:
        with located("master_curve"):
            plan.toughness_tests = plan_master_curve(keys.master_curve, materials)
    if keys.locus:
        with located("locus"):
            _plan_locus(plan, has_m)
    for name, record in keys.records.items():
        with located(f"records.{name}"):
            model = named_model(record.model, plan.models, plastic=False)
            plan.records[name] = read_record(record, model)
            plan.fill({model.name: load_for_record(model, plan.records[name])})
    for model, layer in layers(models.values()) if has_m else ():
        plan.models[model.name] = load_layer(model, layer)
        if layer.t_stress or keys.locus:
            plan.need_crack(model)
    if has_m:
        _warn_of_sharp_tips(plan)
    return plan


def _warn_of_sharp_tips(plan: CleavagePlan) -> None:
    """A notch at small strain is sound until it opens, so it counts only where a toughness rests on it."""
    compared = plan.keys.calibration or plan.keys.scaling
    sharp = [
        name
        for name, model in plan.models.items()
        if model.material.flow_curve and (model.is_crack or (compared and model.kinematics == "small"))
    ]
    if sharp:
        warn(
            f"The tip does not blunt in {', '.join(sharp)}, so its Weibull stress is too high and depends on the mesh, "
            "and a toughness that is scaled from it may be far too high. Use finite strain and a notch_radius above "
            "zero; 0.0025 mm stands for a crack."
        )


def _plan_calibration(plan: CleavagePlan, keys: CalibrationKeys) -> None:
    models = plan.models
    for name in keys.pair:
        named_model(name, models)
    variants = {name for pair in keys.variants.values() for name in (pair.high_constraint, pair.low_constraint)}
    if keys.tests:
        # A variant has its own model's dimensions, and must not draw that model's tests away from it.
        own = {name: model for name, model in models.items() if name not in variants - {*keys.pair}}
        calibrated = {plan.material_name(models[name].material) for name in keys.pair or own}
        tests = read_tests(keys.tests, calibrated, plan.materials)
        plan.tests = [match_test(test, own, keys.pair) for test in tests]
        check_thicknesses(plan.tests, models)
        _choose_reference(plan, keys)
    else:
        plastic = [model for model in models.values() if model.material.flow_curve]
        if not plastic or not all(same_material(model.material, plastic[0].material) for model in plastic):
            raise InputError("'scale' is σu of one material. Give the study models of exactly one plastic material.")
        plan.reference = plastic[0]
    assert plan.reference
    plan.need_crack(plan.reference)

    borrowed = []
    for label, pair in keys.variants.items():
        with located(f"variants.{label}"):
            for name, original in zip((pair.high_constraint, pair.low_constraint), keys.pair, strict=True):
                named_model(name, models)
                borrowed += [match_test(test.moved_to(name), models, []) for test in plan.tests_of(original)]
    # An `until` is in J_ESIS, so against the domain J it can be judged only after the solve.
    for test in plan.tests + borrowed if plan.keys.weibull.j == "esis" else ():
        until = models[test.model].until
        if until and until.quantity == "j" and test.j > until.value and (test.cleaved or keys.with_censored):
            raise InputError(
                f"{test.where}: test {test.name} ended at J = {test.j:g} kJ/m², beyond the 'until' of model "
                f"'{test.model}' (j = {until.value:g}). Raise 'until', or remove it to let the tests decide."
            )
    plan.needed = {test.model: test.j for test in sorted(plan.tests + borrowed, key=lambda test: test.j)}
    plan.fill(load_for_tests(models, plan.needed))


def _choose_reference(plan: CleavagePlan, keys: CalibrationKeys) -> None:
    """The temperature and the material that σu and the predictions are for."""
    first = [test for test in plan.tests if test.model in keys.pair] or plan.tests
    temperatures = sorted({test.temperature for test in first if test.temperature is not None})
    plan.temperature = temperatures[0] if keys.temperature is None and temperatures else keys.temperature
    if temperatures and (plan.temperature not in temperatures or (keys.temperature is None and temperatures[1:])):
        listed = ", ".join(f"{temperature:g}" for temperature in temperatures)
        if keys.temperature is not None:
            raise InputError(
                f"'temperature' is {keys.temperature:g} °C, which is not a tested temperature: the tests were made at "
                f"{listed} °C. σu holds only where it was found, so set 'temperature' to one of these."
            )
        raise InputError(f"the tests were made at {listed} °C. Set 'temperature' to the one to predict for.")
    chosen = plan.temperature or 0.0
    if near := [test for test in first if test.temperature is not None and 0 < abs(test.temperature - chosen) <= 3]:
        warn(
            f"{near[0].where}: the test at {near[0].temperature:g} °C does not count towards σu at "
            f"{plan.temperature:g} °C, nor does any other that is a little off. Give them their nominal temperature."
        )
    names = keys.pair or list(dict.fromkeys(test.model for test in plan.tests if plan.tests_of(test.model)))
    for name in keys.pair:
        if not any(test.cleaved for test in plan.tests_of(name)):
            tested = ", ".join(dict.fromkeys(test.model for test in plan.tests if test.cleaved)) or "none"
            raise InputError(
                f"no test in {keys.tests} that ended in cleavage matches model '{name}'. Add such tests, or name a "
                f"model that has some: {tested}."
            )
    if not any(test.cleaved for name in names for test in plan.tests_of(name)):
        raise InputError(f"no test in {keys.tests} ended in cleavage, so σu cannot be found. Check its outcomes.")
    plan.reference = plan.models[names[0]]
    for name in plan.models:
        if plan.tests_of(name) and not same_material(plan.models[name].material, plan.reference.material):
            raise InputError(
                f"the tested models '{names[0]}' and '{name}' differ in material, but would share one σu. Give them "
                "one material or, if they differ in temperature, add a column temperature_C to the tests."
            )


def _plan_scaling(plan: CleavagePlan, source: ModelPlan, has_m: bool) -> None:
    keys = plan.keys.scaling
    assert keys
    if not has_m:
        raise InputError("toughness scaling needs a Weibull modulus. Add [weibull] with 'm', or a [calibration].")
    until = source.until if plan.keys.weibull.j == "esis" else None
    if until and until.quantity == "j" and not is_layer(source) and max(keys.j, default=0) > until.value:
        raise InputError(f"j = {max(keys.j):g} is beyond the 'until' of model '{source.name}'. Raise 'until'.")
    plan.need_crack(source)


def _plan_locus(plan: CleavagePlan, has_m: bool) -> None:
    keys = plan.keys.locus
    assert keys
    if keys.material is None and plan.reference:
        plan.locus_material = plan.reference.material
    elif keys.material or keys.tests or not layers(plan.models.values()):
        plan.locus_material = choose_material(keys.material, plan.materials)
    if plan.locus_material:
        plan.locus_material.strength("yield")
        if keys.n is None and plan.locus_material.flow_curve is None:
            raise InputError("the look-up table needs the hardening exponent. Add the key 'n', or a flow_curve.")
    tests = [test for name in plan.models for test in plan.tests_of(name)]
    if keys.tests:
        assert plan.locus_material
        tests = read_tests(keys.tests, {plan.material_name(plan.locus_material)}, plan.materials)
        tests = [with_j(test, plan.locus_material) for test in tests]
    plan.locus_tests = [test for test in tests if test.cleaved]
    if not plan.locus_tests and not has_m:
        raise InputError("a notch locus needs 'tests' that ended in cleavage, or [weibull] with 'm'.")
    for test in plan.locus_tests:
        if test.specimen is None or not (test.load > 0 and test.specimen.notch_radius > 0):
            raise InputError(
                f"{test.where}: σN needs a notched bend bar's dimensions, and its load in a column load_kN."
            )
        if plan.keys.master_curve is None:
            if plan.locus_material is None or plan.locus_material.toughness is None:
                raise InputError("the tests are divided by a crack's toughness. Add [master_curve], or 'toughness'.")
        elif all(value is None for value in (test.temperature, keys.temperature, plan.temperature)):
            raise InputError("the Master Curve needs the tests' temperature. Add the key 'temperature'.")
