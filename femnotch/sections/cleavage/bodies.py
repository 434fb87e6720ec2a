"""The solved models as histories of the Weibull stress."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from femnotch.arrays import Floats, Values
from femnotch.cleavage import SmallScaleYielding, ToughnessSet, WeibullHistory, fit_small_scale
from femnotch.errors import InputError, located, warn
from femnotch.materials import Material
from femnotch.sections.cleavage.distortion import sound_steps
from femnotch.sections.cleavage.loading import find_crack
from femnotch.sections.cleavage.models import is_layer, same_material, yield_stress
from femnotch.sections.cleavage.plan import CleavagePlan
from femnotch.sections.cleavage.specimen_tests import SpecimenTest
from femnotch.simulation.plan import ModelResult
from femnotch.specimens.sources import UNIT_THICKNESS
from femnotch.units import j_from_k, k_from_j

# Specimens of one nominal size differ from it by up to this share.
_TESTED_THICKNESS = 0.04


@dataclass(eq=False)
class Bodies:
    """Reads each model's integration points only when a Weibull stress is asked for, and keeps none of them."""

    plan: CleavagePlan
    results: dict[str, ModelResult]
    _stresses: dict[tuple[ModelResult, float], Floats] = field(default_factory=dict)
    _tables: dict[tuple[Any, ...], WeibullHistory] = field(default_factory=dict)

    def solved(self, name: str) -> bool:
        """Whether the model has converged steps, and a J at them."""
        return name in self.results and self.results[name].j is not None and len(self.results[name].j) > 0

    def j(self, name: str) -> Floats:
        """The J that the study's toughness is in. A boundary layer's applied J is exact, where its domain J is not."""
        result = self.results[name]
        if is_layer(result.plan):
            return self.j_of(result.history["k_MPa_sqrt_m"], name)
        return result.history["j_kJ_m2"] if self.plan.keys.weibull.j == "domain" else result.j

    def thickness(self, name: str) -> float | None:
        """That of a deck or of results is the one that it states, or that of its tests, or else its mesh's own."""
        model = self.plan.models[name]
        tested = next((test.thickness for test in self.plan.tests if test.model == name), None)
        meshed = model.meshed_thickness
        if model.specimen.thickness:
            return model.specimen.thickness
        if not tested or np.isnan(tested):
            return None if meshed == UNIT_THICKNESS and model.dimension != "3d" else meshed
        if meshed and abs(tested / meshed - 1) > _TESTED_THICKNESS:
            warn(
                f"The tests of '{name}' are {tested:g} mm thick, but its load and its Weibull stress are those of a "
                f"body {meshed:g} mm thick. Check `copies`, and state `thickness`, to which a plane deck is scaled."
            )
        return tested

    def specimens(self, material: Material) -> list[str]:
        """The solved models of a material, but for boundary layers and the calibration's variants."""
        return [
            name
            for name, model in self.plan.models.items()
            if self.solved(name) and not is_layer(model) and same_material(model.material, material)
            if name not in self.plan.variant_models
        ]

    def history(self, name: str) -> WeibullHistory:
        """It ends, at each m, where distorted cells begin to carry the Weibull stress."""
        result, options = self._result(name), self.plan.keys.weibull.options

        def stress(m: float) -> Floats:
            if (result, m) not in self._stresses:
                zone = result.process_zone()
                whole = zone.weibull_stress(m, **options)
                sound = np.arange(len(whole)) < sound_steps(zone, whole, m, options)
                self._stresses[result, m] = np.where(sound, whole, np.nan)
            return self._stresses[result, m]

        return self._history(name, stress)

    def table(self, name: str, m_range: tuple[float, float], **options: Any) -> WeibullHistory:
        """The whole history for any m in a range. `options` replace those of the [weibull] section."""
        result, options = self._result(name), self.plan.keys.weibull.options | options
        if (key := (result, m_range, *options.values())) not in self._tables:
            self._tables[key] = self.whole(name, **options).tabulated(m_range)
        return self._tables[key]

    def whole(self, name: str, **options: Any) -> WeibullHistory:
        """To the last step, however distorted. Tests are placed on this, so that every m has the same tests."""
        zone = self._result(name).process_zone()
        return self._history(name, zone.weibull_function(**self.plan.keys.weibull.options | options))

    def _result(self, name: str) -> ModelResult:
        if not self.solved(name):
            raise InputError(f"model '{name}' has no converged step with a J.")
        return self.results[name]

    def _history(self, name: str, stress: Callable[[float], Floats]) -> WeibullHistory:
        return WeibullHistory(self.j(name), stress, self.thickness(name) or 1.0)

    def tests(self, tests: list[SpecimenTest], history: WeibullHistory, m: float) -> ToughnessSet:
        """A censored test beyond the history is censored at its end, which it is known to have survived."""
        j, cleaved = np.array([test.j for test in tests]), np.array([test.cleaved for test in tests])
        if (steps := history.curve(m)[0]).size:
            if early := int(np.sum(j < steps[0])):
                warn(
                    f"{early} of the tests of '{tests[0].model}' ended before the model's first step with a plastic "
                    f"zone, and count as if they had reached it, at J = {steps[0]:.3g} kJ/m². Check their J."
                )
            j = np.clip(j, steps[0], np.where(cleaved, np.inf, steps[-1]))
        return ToughnessSet(history, j, cleaved, tests[0].temperature)

    def layer(self, name: str, m: float) -> SmallScaleYielding:
        model, history = self.plan.models[name], self.history(name)
        assert model.layer
        with located(f"model '{name}'"):
            return fit_small_scale(history, m, yield_stress(model.material), model.layer.notch_radius)

    def crack(self, material: Material) -> str:
        """The boundary layer that stands for a crack in this material."""
        name = find_crack(material, self.plan.models)
        assert name is not None
        return name

    def k_of(self, j: Values, name: str) -> Floats:
        material = self.plan.models[name].material
        return np.asarray(k_from_j(j, material.youngs_modulus, material.poisson_ratio))

    def j_of(self, k: Values, name: str) -> Floats:
        material = self.plan.models[name].material
        return np.asarray(j_from_k(k, material.youngs_modulus, material.poisson_ratio))

    def at_j(self, name: str, column: str, j: Values) -> Floats:
        """A column of a model's history at a J; NaN beyond its end. Both start elastic, so they are linear in √J."""
        steps = np.sqrt(np.maximum.accumulate(np.append(0, self.j(name))))
        return np.interp(np.sqrt(j), steps, np.append(0, self.results[name].history[column]), right=np.nan)
