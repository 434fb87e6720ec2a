"""The Weibull stress against J, toughness scaling between models, and the effect of the T-stress."""

import numpy as np

from femnotch.cleavage import SmallScaleYielding, constraint_factor
from femnotch.errors import InputError
from femnotch.report.blocks import Block, Chapter, Picture, Table, literal, new_axes, picture
from femnotch.report.cleavage import style
from femnotch.sections.cleavage import CleavageResult
from femnotch.sections.cleavage.models import is_layer, layers
from femnotch.sections.cleavage.scaling import Scaling

MOST_ANSWERS = 4


def weibull_chapter(result: CleavageResult) -> Chapter | None:
    plan, bodies = result.plan, result.bodies
    solved = [name for name, model in plan.models.items() if bodies.solved(name) and model.material.flow_curve]
    names = [name for name in solved if name not in plan.variant_models and not is_layer(plan.models[name])]
    if not result.moduli or not solved:
        return None
    blocks: list[Block] = [_stress_figure(result, names or solved, m) for m in result.moduli[:2]]
    fits = {
        (model.name, m): layer
        for model, _ in layers(plan.models.values())
        for m in result.moduli[:2]
        if (layer := _layer(result, model.name, m))
    }
    if fits:
        cells = [
            (
                name,
                f"{m:.3g}",
                "{:.3g} to {:.3g}".format(*bodies.k_of(np.array(fit.j_range), name)),
                f"{100 * fit.deviation:.2f}",
            )
            for (name, m), fit in fits.items()
        ]
        header = "boundary layer", "m", f"fitted over {style.K_LABEL}", "largest error in σw (%)"
        blocks.append(Table("How well σw^m ∝ B·K⁴ holds. By similarity it then serves for any K.", header, cells))
    asked_alone = not (plan.keys.calibration or plan.keys.scaling or plan.keys.locus or result.constraint)
    return Chapter("Weibull stress", blocks, _stress_answers(result, names or solved) if asked_alone else [])


def _stress_answers(result: CleavageResult, names: list[str]) -> list[str]:
    answers = []
    for name in names[:MOST_ANSWERS]:
        phrases = []
        for m in result.moduli[:MOST_ANSWERS]:
            j, stress = result.bodies.history(name).curve(m)
            phrases += [f"{stress[-1]:.0f} MPa at m = {m:.3g} and J = {j[-1]:.4g} kJ/m²"] if j.size else []
        found = f"reaches {', and '.join(phrases)}" if phrases else "is zero, since nothing has yielded"
        answers.append(f"{name}: the Weibull stress {found}.")
    if len(names) > MOST_ANSWERS or len(result.moduli) > MOST_ANSWERS:
        answers.append("Each model's history.csv has its Weibull stress for each m.")
    return answers


def _layer(result: CleavageResult, name: str, m: float) -> SmallScaleYielding | None:
    try:
        return result.bodies.layer(name, m)
    except InputError:
        return None


def _stress_figure(result: CleavageResult, names: list[str], m: float) -> Picture:
    axes, plan = new_axes(style.J_LABEL, style.STRESS_LABEL), result.plan
    for name in names:
        history, line = result.bodies.history(name), style.model_style(result, name)
        axes.plot(*history.curve(m), label=literal(name), **line)
        for test in plan.tests_of(name):
            style.mark(axes, test.j, history.stress_at(test.j, m), line["color"], test.cleaved)
    style.plain_log(axes)
    axes.set(xlim=(max(axes.get_xlim()[0], axes.get_xlim()[1] / 500), None))
    axes.set(ylim=(0, axes.get_ylim()[1]))
    caption = f"Weibull stress against J at {style.modulus(result, m)}."
    for each in (each for each in result.predictions if each.m == m and each.crack):
        assert each.crack
        sizes = sorted({size for name, size in each.thicknesses.items() if name in (each.keys.pair or names)})
        for index, size in enumerate(dict.fromkeys(sizes[:1] + sizes[-1:])):
            j = np.geomspace(*axes.get_xlim(), 50)
            axes.plot(
                j, each.crack.stress_at(j, size), ("--", "-.")[index], c="0.3", lw=1, label=f"crack, B = {size:g} mm"
            )
            axes.axhline(each.sigma_u(size), color="0.3", linestyle=":", linewidth=0.8)
        caption += (
            " This is the toughness scaling diagram: a level line from a test to the crack in small-scale yielding"
            f" gives its corrected J. The dotted lines are σu. {style.like('figure 6')}"
        )
    style.legend(axes, "lower right")
    return picture(axes, caption)


def scaling_chapter(result: CleavageResult) -> Chapter | None:
    if not result.scalings:
        return None
    first = result.scalings[0]
    cases = range(len(next(iter(first.j.values()))))
    answers = [_scaling_answer(result, first, case) for case in cases[:MOST_ANSWERS]]
    if len(cases) > MOST_ANSWERS or len(result.scalings) > 1:
        answers[-1] += " cleavage/scaling.csv has the rest."
    return Chapter("Toughness scaling", [_scaling_table(result, each) for each in result.scalings], answers)


def _scaling_answer(result: CleavageResult, scaling: Scaling, case: int) -> str:
    """The least and the greatest toughness with one σu, and whatever was not reached."""
    source, given = next(iter(scaling.j.items()))

    def both(j: float) -> str:
        return f"{j:.4g} kJ/m² ({style.toughness(result.bodies.k_of(j, source))})"

    others = {name: float(j[case]) for name, j in scaling.single_j.items() if name != source}
    others = others or {"a crack in small-scale yielding": float(scaling.crack_j[case])}
    known = {name: j for name, j in others.items() if not np.isnan(j)}
    text = f"At m = {scaling.m:.3g}, J = {both(given[case])} in {source}"
    if not known:
        return f"{text} could not be scaled: it is not reached in {', '.join(others)}. The warnings say why."
    ends = dict.fromkeys([min(known, key=known.__getitem__), max(known, key=known.__getitem__)])
    text += f" is as likely to cleave as {' and '.join(f'{both(known[name])} in {name}' for name in ends)}"
    text += ", with one σu." if scaling.by_thickness else "."
    if missing := [name for name in others if name not in known]:
        text += f" It is not reached in {', '.join(missing)}."
    return text


def _scaling_table(result: CleavageResult, scaling: Scaling) -> Table:
    source, given = next(iter(scaling.j.items()))
    crack = {"a crack in small-scale yielding, as thick as the source": scaling.crack_j}
    header = ["model", style.J_LABEL, style.K_LABEL, *(["K with one σu"] if scaling.by_thickness else [])]
    cells = [
        (
            name,
            style.reached(j[case]),
            style.reached(result.bodies.k_of(j[case], source)),
            style.reached(result.bodies.k_of((scaling.single_j | crack)[name][case], source)),
        )[: len(header)]
        for case in range(len(given))
        for name, j in (scaling.j | crack).items()
    ]
    caption = f"The toughness that has the failure probability of {source}'s, at {style.modulus(result, scaling.m)}"
    caption += " and with σu by thickness." if scaling.by_thickness else " and with one σu."
    caption += " J is the domain integral." if result.plan.keys.weibull.j == "domain" else " A bar's J is J_ESIS."
    return Table(caption, header, cells)


def constraint_chapter(result: CleavageResult) -> Chapter | None:
    if not result.constraint:
        return None
    axes = new_axes("T / σy", "K(T) / K(0) at equal Weibull stress")
    cells, answers = [], []
    for index, each in enumerate(result.constraint):
        name, shade = result.plan.material_name(each.material), style.colour(index)
        axes.plot(each.stress_ratio, each.toughness_ratio, "o", color=shade, label=f"{literal(name)}, m = {each.m:.3g}")
        if each.alpha and each.k:
            x = np.linspace(each.stress_ratio[0], 0, 100)
            axes.plot(x, constraint_factor(x, each.alpha, each.k), color=shade)
            answers.append(f"Annex N for {name} at m = {each.m:.3g}: α = {each.alpha:.3g}, k = {each.k:.3g}.")
        else:
            ratios = zip(each.stress_ratio, each.toughness_ratio, strict=True)
            listed = ", ".join(f"{ratio:.3g} at T/σy = {stress:.2g}" for stress, ratio in ratios if stress)
            answers.append(f"For {name} at m = {each.m:.3g}, K(T)/K(0) is {listed or 'not found'}.")
        error = None if each.deviation is None else f"{100 * each.deviation:.1f}"
        cells.append((name, each.m, each.alpha, each.k, f"{each.stress_ratio[0]:.2f}", error))
    style.legend(axes)
    header = "material", "m", "α", "k", "fitted down to T/σy", "largest error in K (%)"
    blocks: list[Block] = [
        picture(
            axes, "Toughness against T-stress, from boundary layers. The lines are the fits, which hold for T ≤ 0."
        ),
        Table("K(T)/K(0) = 1 + α·(−T/σy)^k, as in BS 7910 Annex N. It needs two T-stresses below zero.", header, cells),
    ]
    if len(answers) > MOST_ANSWERS:
        answers[MOST_ANSWERS:] = ["cleavage/constraint.csv has the rest."]
    return Chapter("In-plane constraint", blocks, answers)
