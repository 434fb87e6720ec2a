"""The table of fracture tests, and the model that each test belongs to."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from femnotch.arrays import Booleans, Floats
from femnotch.cleavage.master_curve import adjust_size
from femnotch.errors import InputError, located, warn
from femnotch.files import toughness as columns
from femnotch.files.flags import read_flags
from femnotch.files.tables import Source, Table
from femnotch.files.toughness import material_key, positive
from femnotch.materials import Material
from femnotch.sections.weibull.models import is_layer, named_model
from femnotch.simulation.plan import ModelPlan
from femnotch.specimens import Senb
from femnotch.units import j_from_k, k_from_j

_DIMENSIONS = ("width", "thickness", "notch_depth", "notch_radius")
_TOLERANCE = 0.02
_RESULTS = [columns.J, columns.K, columns.K_MEASURED, columns.K_1T]


@dataclass(frozen=True)
class SpecimenTest:
    """J in kJ/m² and load in N at the end of a test. What the table does not give is NaN or None.

    `specimen` holds its dimensions, as an SE(B) specimen; it is None if its model is another kind of specimen.
    The table may give `k` in MPa√m, or a result that is `adjusted_to` another thickness; `with_j` then finds J.
    """

    name: str
    where: str
    j: float
    cleaved: bool
    load: float
    thickness: float
    temperature: float | None
    specimen: Senb | None
    model: str = ""
    has_span: bool = False
    k: float | None = None
    adjusted_to: float | None = None

    def moved_to(self, model: str) -> "SpecimenTest":
        return replace(self, model=model)


def read_tests(path: Source, wanted: Collection[str] = (), materials: Collection[str] = ()) -> list[SpecimenTest]:
    """A table with a `model` column needs no dimensions.

    `wanted` names the materials that the tests are to be of, and `materials` all those of the study.
    """
    table = columns.read_test_table(path, "thickness_mm", _RESULTS)
    count = len(table)
    results = columns.read_results(table, _RESULTS)
    cleaved = _read_cleaved(table, results.censored)
    models = table.texts("model") if "model" in table else [""] * count
    sized = not all(models) or all(f"{name}_mm" in table for name in _DIMENSIONS)
    sizes = _read_sizes(table) if sized else {}
    unknown = np.full(count, np.nan)
    thickness = positive(table, "thickness_mm") if "thickness_mm" in table else unknown
    load = table.numbers("load_N", np.nan) if "load_N" in table else unknown
    temperature = table.numbers("temperature_C").tolist() if "temperature_C" in table else [None] * count
    names = table.texts("specimen") if "specimen" in table else [f"on line {line}" for line in table.lines]
    tests = []
    for row in _own_rows(table, wanted, materials if all(models) else ()):
        with located(where := table.where(row)):
            specimen = Senb(**{name: float(values[row]) for name, values in sizes.items()}) if sized else None
            if load[row] <= 0:
                raise InputError("the load must be above zero. Leave the cell empty if it is not known.")
        test = SpecimenTest(
            name=names[row],
            where=where,
            j=float(results.values[row]) if results.is_j else np.nan,
            cleaved=bool(cleaved[row]),
            load=float(load[row]),
            thickness=float(thickness[row]),
            temperature=temperature[row],
            specimen=specimen,
            model=models[row],
            has_span="span" in sizes,
            k=None if results.is_j else float(results.values[row]),
            adjusted_to=results.adjusted_to,
        )
        tests.append(test)
    return tests


def _read_sizes(table: Table) -> dict[str, Floats]:
    sizes: dict[str, Floats] = {}
    if "notch_depth_mm" not in table and ("a_over_W" in table or "ligament_mm" in table):
        width = table.numbers("width_mm")
        by_ratio = "a_over_W" in table
        sizes["notch_depth"] = width * table.numbers("a_over_W") if by_ratio else width - table.numbers("ligament_mm")
    sizes |= {name: table.numbers(f"{name}_mm") for name in _DIMENSIONS if name not in sizes}
    if "span_mm" in table:
        sizes["span"] = positive(table, "span_mm")
    return sizes


def _read_cleaved(table: Table, bounds: Booleans) -> Booleans:
    """A model allows for the loss of constraint, so a cleavage that a standard calls invalid is still a cleavage."""
    flags = read_flags(table)
    if not flags and bounds.any():
        return ~bounds
    if not flags:
        raise InputError(
            f"{table} has no column 'outcome'. Its columns are: {table.titles()}. Add one that says 'cleavage' or "
            f"'max load', or a column 'censored' of yes and no, or say which it is with "
            f"{table.source.how('columns', 'its title', 'outcome')}."
        )
    ruling = [flag for flag in flags if flag.strict] or list(flags)
    cleaved = np.all([flags[flag] for flag in ruling], axis=0)
    for flag, other in flags.items():
        if (rows := np.flatnonzero(cleaved & ~other)).size:
            warn(
                f"{table.where(int(rows[0]))}: '{flag.title}' marks {rows.size} of the results as censored or not "
                f"valid, but they count as cleavage, as '{ruling[0].title}' says. Change or remove any that should not."
            )
    return np.asarray(cleaved & ~bounds)


def _own_rows(table: Table, wanted: Collection[str], modelled: Collection[str]) -> list[int]:
    """The rows of the wanted material. A column that cannot tell them apart stays unused, and is reported as such.

    Rows that name their model may be of any `modelled` material.
    """
    rows = list(range(len(table)))
    labels = columns.read_materials(replace(table, used={}))
    found = {material_key(label) for label in labels}
    own = {material_key(name) for name in wanted}
    if found <= {material_key(name) for name in modelled}:
        table.texts("material")
    elif len(own) == 1 and own <= found:
        table.texts("material")
        rows = [row for row in rows if material_key(labels[row]) in own]
        if others := [label for label in dict.fromkeys(labels) if material_key(label) not in own]:
            warn(
                f"{table}: only the {len(rows)} tests of material '{labels[rows[0]]}' are used, and not those of "
                f"{', '.join(map(repr, others[:6]))}."
            )
    return rows


def with_j(test: SpecimenTest, material: Material) -> SpecimenTest:
    """The test with its J as it was measured."""
    if test.k is None and test.adjusted_to is None:
        return test
    modulus, ratio = material.youngs_modulus, material.poisson_ratio
    k = k_from_j(test.j, modulus, ratio) if test.k is None else test.k
    if test.adjusted_to:
        k = adjust_size(k, test.adjusted_to, test.thickness)
    return replace(test, j=float(j_from_k(k, modulus, ratio)), k=None, adjusted_to=None)


def match_test(test: SpecimenTest, models: dict[str, ModelPlan], preferred: list[str]) -> SpecimenTest:
    """The test with its model: the one that it names, or the one whose dimensions are within 2 % of its own.

    Of several, a preferred model wins, and then one that is set up like the first preferred model.
    """
    with located(test.where):
        model = named_model(test.model or _nearest(test, models, preferred), models)
        if is_layer(model):
            raise InputError(f"'{model.name}' is a boundary layer. Name the model of the specimen that was tested.")
        stated = model.specimen.thickness
        if np.isnan(test.thickness):
            if stated is None:
                raise InputError(
                    f"the thickness of '{model.name}' is not known. Give that model the key 'thickness', or add a "
                    "column thickness_mm."
                )
            test = replace(test, thickness=stated)
        if stated and not model.plate and abs(stated / test.thickness - 1) > _TOLERANCE:
            raise InputError(
                f"the test is {test.thickness:g} mm thick, but model '{model.name}' states a thickness of {stated:g} "
                "mm. Correct one of them, or give each thickness its own model."
            )
        if model.plate and _distance(test, model) > _TOLERANCE:
            raise InputError(f"the test's dimensions differ from those of model '{model.name}'. Name its own model.")
    specimen = test.specimen
    if (modelled := model.bend_specimen) and not test.has_span:
        specimen = replace(specimen or modelled, span=modelled.span)
    elif model.plate and not modelled:
        specimen = None
    return with_j(replace(test, model=model.name, specimen=specimen), model.material)


def check_thicknesses(tests: list[SpecimenTest], models: dict[str, ModelPlan]) -> None:
    """The tests of one deck or table of results lie within 2 % of one thickness, which is taken from the first."""
    first: dict[str, SpecimenTest] = {}
    for test in tests:
        if models[test.model].specimen.thickness is None:
            other = first.setdefault(test.model, test)
            if abs(test.thickness / other.thickness - 1) > 2 * _TOLERANCE:
                raise InputError(
                    f"{test.where}: model '{test.model}' has tests {other.thickness:g} and {test.thickness:g} mm "
                    "thick, but its volumes are those of one body. Give each thickness its own model."
                )


def _distance(test: SpecimenTest, model: ModelPlan) -> float:
    """The largest relative difference in a dimension that the table gives."""
    sizes = {name: getattr(test.specimen, name) for name in _DIMENSIONS} if test.specimen else {}
    sizes["thickness"] = test.thickness
    if test.specimen and test.has_span:
        sizes["span"] = test.specimen.span
    known = {name: size for name, size in sizes.items() if not np.isnan(size)}
    return max(
        (abs(getattr(model.specimen, name, 0) - size) / max(size, 1e-9) for name, size in known.items()), default=0
    )


def _nearest(test: SpecimenTest, models: dict[str, ModelPlan], preferred: list[str]) -> str:
    def set_up(model: ModelPlan) -> tuple[object, ...]:
        return model.material, model.dimension, model.kinematics, model.supports, model.mesh

    def rank(model: ModelPlan) -> tuple[bool, bool, float]:
        unlike = bool(preferred) and set_up(model) != set_up(models[preferred[0]])
        return model.name not in preferred, unlike, _distance(test, model)

    plates = [model for model in models.values() if model.plate]
    near = sorted((model for model in plates if _distance(test, model) <= _TOLERANCE), key=rank)
    if not near:
        sizes = ", ".join(f"{name} {getattr(test.specimen, name):g}" for name in _DIMENSIONS)
        raise InputError(
            f"test {test.name} ({sizes} mm) matches no model. Add a model of these dimensions, name a model in a "
            "column 'model', or remove the row."
        )
    if len(tied := [model.name for model in near if rank(model) == rank(near[0])]) > 1:
        raise InputError(f"test {test.name} matches several models: {', '.join(tied)}. Name one in a column 'model'.")
    return near[0].name
