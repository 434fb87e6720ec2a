"""The [models.NAME] sections: their keys, their sweeps, and the plans made from them."""

import dataclasses
import itertools
import math
import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self, cast

from pydantic import Field, model_validator

from femnotch.errors import InputError, located, warn
from femnotch.inputs.keys import (
    Area,
    InputTable,
    JIntegral,
    Length,
    Load,
    Number,
    Positive,
    Radius,
    Section,
    SignedStress,
    Stress,
    Toughness,
)
from femnotch.inputs.materials import choose_material
from femnotch.materials import Material
from femnotch.simulation.cases import KINDS, ResultsSource, module_of, warn_of_table_choices
from femnotch.simulation.plan import DeckSource, ModelPlan, Quantity, Until

MOST_MODELS = 2000
# A name becomes a folder's and a file's.
# Outside Latin and Cyrillic a letter takes up to four of a name's 255 bytes.
NAME = re.compile(r"(?=[ -\u07ff]{1,120}$|.{1,60}$)\w[\w.+ -]*(?<![. ])")


class UntilKeys(Section):
    j: JIntegral | None = None
    """J_ESIS where there is one, else the domain J. Give exactly one of these keys."""
    displacement: Length | None = None
    """At the load line."""
    load: Load | None = None
    """On the whole body."""
    pressure: Stress | None = None
    """In a pipe."""
    k: Toughness | None = None
    """The elastic K."""
    lr: Positive | None = None
    """The load over the limit load."""

    @model_validator(mode="after")
    def _only_one(self) -> Self:
        if len(self.model_fields_set) != 1:
            raise InputError(
                "give exactly one of j, displacement, load, pressure, k and lr, as in until = { j = 500 }."
            )
        return self


class ModelKeys(Section):
    """One model. In a study file any key but `geometry` and `until` may be a list, which sweeps."""

    geometry: Literal[*KINDS]  # type: ignore[valid-type]
    """See [meshes](meshes.md) and [decks](decks.md). Each takes its own size keys, and refuses the others."""
    material: str | None = None
    """The material's name; needed only where there are several. A deck has its own."""
    width: Length | None = None
    """W of a senb, ct or sent; a ct's is measured from the load line."""
    thickness: Length | None = None
    """B, or the wall of a tube or pipe. For a deck or results, the whole body's; a plane deck is scaled to it."""
    notch_depth: Radius | None = None
    """a, from the mouth to the root; a ct's is measured from the load line. Only a pipe's may be 0."""
    notch_radius: Radius | None = None
    """ρ at the root; 0 is a crack."""
    span: Length | None = None
    """S between a senb's supports; by default 4W."""
    length: Length | None = None
    """A sent's length between its ends; by default 10W."""
    ends: Literal["pinned", "clamped"] | None = None
    """How a sent is pulled; by default pinned."""
    outer_diameter: Length | None = None
    """Of a tube or pipe."""
    notch_length: Length | None = None
    """2a of a tube's notch, round the circumference."""
    lever_arm: Length | None = None
    """From a tube's notch to its load."""
    notch_to_clamp: Length | None = None
    """From a tube's notch to its clamp."""
    t_stress: SignedStress | None = None
    """The T that a boundary layer is loaded with; by default 0."""
    file: InputTable | None = None
    """The deck, or another solver's results."""
    copies: Annotated[int, Field(strict=True, ge=1)] | None = None
    """How many such decks or results make the whole body: 2 for a half, 4 for a quarter; by default 1."""
    load_copies: Positive | None = None
    """For a CalculiX .dat file, how many of the `copies` lie side by side and add their loads; by default found."""
    reaction_set: str | None = None
    """The node set whose reactions give the load. A deck with one load needs none."""
    mouth_set: str | None = None
    """A deck's node set at the mouth, for the CMOD."""
    root_set: str | None = None
    """A deck's node set along the root, where that is not found by itself."""
    history: InputTable | None = None
    """For results, a table of frame and J, and perhaps load and displacement."""
    driven_set: str | None = None
    """For a CalculiX .dat file, the node set whose travel is the displacement."""
    ligament_area: Area | None = None
    """B·b of the whole bend bar, to find J from a .dat file's record of load."""
    dimension: Literal["3d", "plane-strain", "plane-stress"] | None = None
    """By default 3d; a pipe and a boundary layer are in plane strain."""
    kinematics: Literal["finite", "small"] = "finite"
    """Finite or small strain."""
    supports: Literal["rollers", "pinned"] = "rollers"
    """A senb between frictionless rollers, or pinned, which is wrong at large rotation."""
    mesh: Literal["draft", "standard", "fine"] | Annotated[Number, Field(ge=0.4, le=3)] = "standard"
    """How fine the mesh is. The number 1 is standard."""
    until: UntilKeys | None = None
    """Where to stop. By default: as far as its tests need, or else past the limit load; a deck at its end."""
    limit_load: bool = True
    """Whether to find the limit load, which Lr and `fal.csv` need."""
    mesh_convergence: bool = False
    """Solve on the next finer mesh too, as NAME-finer, and report the change."""


def sweep(name: str, table: Any) -> Iterator[tuple[str, Any]]:
    """A table for each combination of its lists' values, named as in acute-thickness-9."""
    lists = {key: value for key, value in table.items() if isinstance(value, list)} if isinstance(table, dict) else {}
    for key, values in lists.items():
        if not values or len(set(map(_label, values))) < len(values):
            raise InputError(f"{key} must list at least one value, and none twice.")
    if (count := math.prod(map(len, lists.values()))) > MOST_MODELS:
        raise InputError(f"its lists make {count:,} combinations, and the limit is {MOST_MODELS:,}. Split the sweep.")
    for combination in itertools.product(*lists.values()):
        chosen = dict(zip(lists, combination, strict=True))
        yield (
            "-".join([name, *(f"{key}-{_label(value)}" for key, value in chosen.items())]),
            table | chosen if lists else table,
        )


def _label(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else re.sub(r"[^\w.+-]+", "_", str(value))


def plan_model(name: str, group: str, keys: ModelKeys, materials: dict[str, Material]) -> ModelPlan:
    if not NAME.fullmatch(name):
        raise InputError("a model's name becomes a folder's. Use up to 120 letters, digits, '-', '_' and '.'.")
    kind, specimen = KINDS[keys.geometry], _specimen(keys)
    if (dimension := keys.dimension or kind.dimensions[0]) not in kind.dimensions:
        raise InputError(f"dimension: a {keys.geometry} has no {dimension} model. Give {' or '.join(kind.dimensions)}.")
    until = None
    if keys.until:
        ((quantity, value),) = keys.until.model_dump(exclude_unset=True).items()
        until = Until(cast(Quantity, quantity), value)

    if isinstance(specimen, DeckSource):
        from femnotch.simulation.decks import plan_deck

        assert keys.file
        warn_of_table_choices(keys.file, "a deck")
        plan = plan_deck(name, group, dataclasses.replace(specimen, file=keys.file.path), until, keys.limit_load)
    else:
        module_of(specimen).check(specimen)
        plan = ModelPlan(
            name,
            group,
            specimen,
            choose_material(keys.material, materials),
            until,
            dimension,
            keys.kinematics,
            keys.supports,
            keys.mesh,
            keys.limit_load,
            keys.mesh_convergence,
        )
    if isinstance(specimen, ResultsSource):
        from femnotch.simulation.imported import load_results

        results = load_results(specimen)
        plan = dataclasses.replace(plan, meshed_thickness=results.thickness, dimension=results.dimension)
    with located("until"):
        if until and until.quantity not in kind.until:
            known = f"{', '.join(kind.until[:-1])} or {kind.until[-1]}"
            raise InputError(f"a {keys.geometry.replace('-', ' ')} has no {until.quantity}. Give {known}.")
        if until and until.quantity == "lr" and not (plan.material.flow_curve and keys.limit_load):
            raise InputError("lr needs a limit load. Give the material a flow_curve and leave limit_load on.")
    _warn_of_idle_keys(keys, plan)
    return plan


def _specimen(keys: ModelKeys) -> Any:
    """Refuses the keys that the geometry does not take, and asks for those that it needs."""
    kind, given = KINDS[keys.geometry], keys.model_fields_set
    fields = {field.name: field for field in dataclasses.fields(kind.specimen)}
    if kind.specimen is ResultsSource:
        settings, reason = {"material"}, "results, since nothing is solved"
    elif kind.specimen is DeckSource:
        settings, reason = {"until", "limit_load"}, "geometry 'deck': the deck itself says that"
    else:
        settings = {"until", "limit_load", "material", "dimension", "kinematics", "mesh", "mesh_convergence"}
        reason = f"geometry '{keys.geometry}': it takes {', '.join(fields)}"
    if kind.supports:
        settings.add("supports")
    if foreign := sorted(given - {"geometry"} - settings - fields.keys()):
        raise InputError(f"'{foreign[0]}' does not apply to {reason}. Remove it.")
    for key, field in fields.items():
        if key not in given and field.default is dataclasses.MISSING:
            raise InputError(f"geometry '{keys.geometry}' needs the key '{key}'. Add it.")
    return kind.specimen(**{key: getattr(keys, key) for key in fields if key in given})


def _warn_of_idle_keys(keys: ModelKeys, plan: ModelPlan) -> None:
    if keys.limit_load and "limit_load" in keys.model_fields_set:
        if keys.geometry == "boundary-layer":
            warn("limit_load has no effect, since a boundary layer has no limit load. Remove it.")
        elif not plan.material.flow_curve:
            warn("limit_load has no effect, since the model is elastic. Give its material a flow curve.")
        elif isinstance(plan.specimen, DeckSource):
            from femnotch.simulation.decks import deck_case

            if not deck_case(plan.specimen).limit_problem:
                warn("limit_load has no effect, since the deck has no one load to raise until collapse. Remove it.")
    if keys.notch_depth == 0 and keys.notch_radius:
        warn("notch_radius has no effect, since notch_depth is 0. Remove it.")
