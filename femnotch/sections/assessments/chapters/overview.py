"""All assessments side by side, and against tests and published values."""

from collections.abc import Iterator

import numpy as np

from femnotch.report.blocks import Block, Chapter, Table
from femnotch.report.chart import GREY, Series, chart
from femnotch.sections.assessments.chapters.words import LINES, answer, factor_text, load_text, load_unit, verdict
from femnotch.sections.assessments.outcome import LOAD_NAMES, Outcome
from femnotch.sections.section import Rank

MOST_ANSWERS = 12


def overview(outcomes: list[Outcome], unassessed: list[str]) -> Chapter:
    answers = [f"{name} could not be assessed: its model gave too little." for name in unassessed]
    if len(outcomes) <= MOST_ANSWERS:
        answers += map(answer, outcomes)
    else:
        failing = sum(not each.verdict.acceptable for each in outcomes)
        worst = min(outcomes, key=lambda each: (each.verdict.acceptable, float(each.result.safety_factor)))
        answers.append(f"{failing} of the {len(outcomes)} assessments are not acceptable. The worst: {answer(worst)}")
        if flagged := sum(bool(each.warnings or each.conditions) for each in outcomes if each is not worst):
            answers.append(f"{flagged} of the others come with a condition or a warning; see their chapters.")
    blocks: list[Block] = [_verdicts(outcomes)] if len(outcomes) > 1 else []
    if tested := [each for each in outcomes if each.request.keys.test_load]:
        blocks.append(_tests(tested))
        answers += _deviations(tested)
    if rows := [row for each in outcomes for row in _printed(each)]:
        blocks.append(
            Table("Published values beside ours", ["assessment", "result", "published", "ours", "difference"], rows)
        )
    if len(tested) > 1 and len({each.request.case.leading_load for each in tested}) == 1:
        blocks.append(_predictions(tested))
    return Chapter("Assessments", [*blocks, *_by_depth(outcomes)], answers, rank=Rank.VERDICTS)


def _verdicts(outcomes: list[Outcome]) -> Table:
    header = ["assessment", "line", "Lr", "Kr", "verdict", "safety factor", "critical load", "as a crack", "fails by"]
    rows = []
    for each in outcomes:
        case, found, crack = each.request.case, each.result, each.as_crack and each.as_crack.result
        loads = (load_text(case, one and one.critical_load) for one in (found, crack))  # type: ignore[arg-type]
        point = LINES[case.line], float(found.lr), float(found.kr), verdict(each), factor_text(found.safety_factor)
        rows.append([each.request.name, *point, *loads, None if found.lower_bound else str(found.zone)])
    return Table("Verdicts. A crack is the same notch without the notch correction.", header, rows)


def _loads(outcome: Outcome) -> list[float]:
    """The tested load, then the critical loads: ours, ours as a crack and the published one. NaN if there is none."""
    keys, name = outcome.request.keys, LOAD_NAMES[str(outcome.request.case.leading_load)]
    crack = outcome.as_crack and outcome.as_crack.result.critical_load
    loads = keys.test_load, outcome.result.critical_load, crack, keys.published.get(f"critical_{name}")
    return np.array(loads, float).tolist()


def _tests(tested: list[Outcome]) -> Table:
    def cells(outcome: Outcome) -> list[object]:
        case, (test, *others) = outcome.request.case, _loads(outcome)
        shown = [
            None if np.isnan(load) else f"{load_text(case, load)} ({_percent(load / test - 1)})" for load in others
        ]
        return [outcome.request.name, load_text(case, test), *shown]

    header = ["assessment", "test", "ours", "ours, as a crack", "published"]
    return Table("Critical loads against the tests. Below the test is safe.", header, [*map(cells, tested)])


def _deviations(tested: list[Outcome]) -> Iterator[str]:
    names = [" ".join(filter(None, (each.request.material_name, each.request.keys.series))) for each in tested]
    for material in dict.fromkeys(names):
        loads = np.array([_loads(each) for each, name in zip(tested, names, strict=True) if name == material])
        ratios = loads[:, 1:] / loads[:, :1]
        ours, crack, printed = 100 * np.abs(ratios - 1).mean(axis=0)
        text = f"For {material}, {np.count_nonzero(ratios[:, 0] <= 1)} of {len(loads)} predictions are safe. "
        text += f"They miss the tests by {ours:.1f} % on average"
        text += "" if np.isnan(crack) else f", or {crack:.1f} % without the notch correction"
        yield text + ("." if np.isnan(printed) else f"; the published ones by {printed:.1f} %.")


def _printed(outcome: Outcome) -> Iterator[list[object]]:
    if published := outcome.request.keys.published:
        ours = outcome.summary()
        for key, value in published.items():
            yield [
                outcome.request.name,
                key,
                float(value),
                ours[key],
                _percent(ours[key] / value - 1) if value else None,
            ]


def _predictions(tested: list[Outcome]) -> Block:
    word, unit, size = load_unit(tested[0].request.case)
    test, *others = np.array([_loads(each) for each in tested]).T / size
    ratios = [each / test for each in others]
    series = [
        Series("equal to the test", [test.min() / 1.2, test.max() * 1.2], 1, "dashed", GREY),
        Series("ours", test, ratios[0], "dots", 0, [each.request.name for each in tested]),
        Series("ours, as a crack", test, ratios[1], "rings", 1),
        Series("published", test, ratios[2], "squares", 2),
    ]
    shown = [each for each in series if np.isfinite(each.y).any()]
    return chart(
        "Predicted against tested loads. Below the line is safe.",
        f"Tested {word} ({unit})",
        "Predicted / tested",
        shown,
        log_x=True,
    )


def _by_depth(outcomes: list[Outcome]) -> Iterator[Block]:
    """A figure for each family of plates that differ only in their notch depth and load."""
    families: dict[str, list[Outcome]] = {}
    for each in outcomes:
        if each.request.case.plate and each.sizes:
            keys = {
                key: value
                for key, value in each.request.keys
                if key not in ("notch_depth", "load", "test_load", "published")
            }
            families.setdefault(repr(keys), []).append(each)
    for family in families.values():
        plates = [each.request.case.plate for each in family if each.request.case.plate]
        if len(set(ratios := [plate.depth_ratio for plate in plates])) < 2 or not (sizes := family[0].sizes):
            continue
        test, ours, _, printed = np.array([_loads(each) for each in family]).T / 1000
        series = [
            Series("", sizes.size / plates[0].width, np.where(sizes.in_range, sizes.critical_load, np.nan) / 1000),
            Series("ours", ratios, ours, "dots"),
            Series("published", ratios, printed, "squares", 2),
            Series("tests", ratios, test, "crosses", 1),
        ]
        caption = f"Critical load against notch depth, from {family[0].request.name} to {family[-1].request.name}."
        yield chart(caption, "a/W", "Critical load (kN)", [each for each in series if np.isfinite(each.y).any()])


def _percent(share: float) -> str:
    return f"{100 * share:+.1f} %".replace("-", "−")
