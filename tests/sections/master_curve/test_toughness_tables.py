"""[master_curve] on tables as labs keep them."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import weibull_min

from femnotch import InputError
from femnotch.errors import collect_warnings
from femnotch.sections.cleavage import chapters, run_cleavage
from femnotch.sections.master_curve import chapter as page
from femnotch.study.schema import read_study

CASES = Path(__file__).parents[2] / "cases"
LAB = Path(__file__).parents[4] / "shared" / "lab"
STEEL = "[materials.steel]\nyoungs_modulus = 207000\npoisson_ratio = 0.3\nyield_stress = 420\n"
T = np.repeat([-100.0, -80, -60], 4)
K = np.array([97.7, 97.9, 84.5, 74.3, 73.3, 101.0, 102.5, 72.1, 93.6, 200.4, 155.6, 119.4])
K_1T = 20 + (K - 20) * 0.5**0.25
MARKED = np.isin(np.arange(12), [7, 9, 10, 11])
PLAIN = {"T (°C)": T, "B (mm)": 12.7, "KJc (MPa√m)": K}
UNCHECKED = "no result was checked against its specimen's limit"


def likeliest(k=K, censored=False, limit=np.inf, temperature=T):
    """T0 of 12.7 mm specimens, by a search of SciPy's Weibull likelihood."""
    censored, k = censored | (k > limit), np.minimum(k, limit)

    def cost(t0):
        law = weibull_min(4, 20, (11 + 77 * np.exp(0.019 * (temperature - t0))) * 2**0.25)
        return -np.where(censored, law.logsf(k), law.logpdf(k)).sum()

    return pytest.approx(minimize_scalar(cost, bounds=(-150, 50), method="bounded").x, abs=0.01)


def limit_of(ligament, strength=420, modulus=207000):
    return np.sqrt(modulus * ligament / 1000 * strength / 30 / 0.91)


class Run:
    def __init__(self, file, folder):
        study = read_study(file)
        self.warnings = list(study.warnings)
        with collect_warnings(self.warnings):
            self.result = run_cleavage(study.cleavage, lambda plans: {}, folder)
        self.summary = self.result.summary()["master_curve"]
        self.t0, self.said = self.summary["t0_C"], " ".join(self.warnings)

    @property
    def chapter(self):
        (chapter,) = chapters(self.result)
        return chapter


@pytest.fixture
def run(tmp_path, monkeypatch):
    """A column that is None is left out. Figures are not drawn."""
    monkeypatch.setattr(page, "_figure", lambda found: "")

    def run(columns=None, before="", keys="", tests='tests = "tests.csv"'):
        given = {title: cells for title, cells in (PLAIN | (columns or {})).items() if cells is not None}
        rows = zip(*np.broadcast_arrays(*given.values()), strict=True)
        text = "".join(";".join(map(str, row)) + "\n" for row in [given, *rows])
        (tmp_path / "tests.csv").write_text(text, encoding="utf-8")
        (tmp_path / "study.toml").write_text(f"{before}[master_curve]\n{tests}\n{keys}", encoding="utf-8")
        return Run(tmp_path / "study.toml", tmp_path)

    return run


def marks(cleaved, censored):
    return np.where(MARKED, censored, cleaved)


@pytest.mark.parametrize(
    ("case", "t0", "valid", "warning"),
    [
        ("lab/mc_valid_column", -78.6, True, None),
        ("lab/mc_delta_column", -78.6, True, None),
        ("lab/mc_y_n", -78.6, True, None),
        ("lab/mc_limit_column", -68.7, True, None),
        ("lab/mc_width_and_crack", -74.9, False, "is not valid"),
        ("lab/mc_already_1T", -72.2, True, UNCHECKED),
        ("lab/mc_jc_only", -72.2, True, UNCHECKED),
        ("verdicts/uncensored", -84.1, True, None),
    ],
)
def test_cases(tmp_path, case, t0, valid, warning):
    found = Run(CASES / f"{case}.toml", tmp_path)
    assert (found.t0, found.summary["valid"]) == (pytest.approx(t0, abs=0.06), valid)
    assert [warning in each for each in found.warnings] == [True] if warning else found.warnings == []


def test_two_materials_each_get_a_t0_and_the_higher_rules(tmp_path):
    found = Run(CASES / "lab" / "mc_two_materials.toml", tmp_path)
    each = {name: part["t0_C"] for name, part in found.summary["materials"].items()}
    assert each == pytest.approx({"plate": -72.2, "weld": -27.2}, abs=0.06)
    assert (found.summary["material"], found.t0, found.result.curve.t0) == ("weld", each["weld"], each["weld"])
    assert "Material holds 2 materials" in found.said
    assert [answer[:20] for answer in found.chapter.answers] == ["plate: T0 = -72.2 °C", "weld: T0 = -27.2 °C,"]


@pytest.mark.skipif(not LAB.exists(), reason="needs the shared lab files")
def test_the_euro_data(run):
    found = run(tests=f"tests = '{LAB / 'euro_1T_toughness.csv'}'")
    assert found.t0 == pytest.approx(-92, abs=1)
    left_out, screened = found.warnings
    assert left_out == "T0 leaves out 32 of 100 results, which lay more than 50 °C from it."
    assert "inhomogeneous, but only just" in screened
    from_j = run(before=STEEL.replace("207", "214"), tests=f"tests = '{LAB / 'euro_ct_toughness.csv'}'")
    assert from_j.t0 == pytest.approx(-92, abs=2)
    assert UNCHECKED in from_j.said


@pytest.mark.parametrize(
    ("title", "cleaved", "censored"),
    [
        ("Valid?", "Y", "N"),
        ("Valid per E1921", "Yes", "No (above the limit)"),
        ("Gültig", "ja", "nein"),
        ("delta_i", "1", "0"),
        ("δ (-)", "1.0", "0.0"),
        ("Censoring δ", "1", "0"),
        ("Censoring", "0", "1"),
        ("Censored (0 = yes)", "1", "0"),
        ("Code (1=valid, 0=censored)", "1", "0"),
        ("Uncensored", "TRUE", "FALSE"),
        ("Invalid", "", "x"),
        ("Status", "valid", "invalid"),
        ("Fracture type", "brittle", "ductile"),
        ("Result", "Jc", "Jm"),
        ("KJc > limit", "no", "yes"),
    ],
)
def test_flags_of_either_sense(run, title, cleaved, censored):
    found = run({title: marks(cleaved, censored)})
    assert (found.t0, found.warnings) == (likeliest(censored=MARKED), [])


def test_any_column_that_censors_counts(run):
    found = run({"outcome": ["max load"] + ["cleavage"] * 11, "Valid": marks("yes", "no")})
    assert found.t0 == likeliest(censored=MARKED | (np.arange(12) == 0))


def test_a_flag_can_be_named(run):
    found = run({"Kelpoisuus": marks(1, 0)}, tests='tests = { file = "tests.csv", columns = { valid = "Kelpoisuus" } }')
    assert (found.t0, found.warnings) == (likeliest(censored=MARKED), [])


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ({}, UNCHECKED),
        ({"Valid": ""}, UNCHECKED),
        ({"δ": marks(0.12, 0.3)}, UNCHECKED),
        ({"δ (mm)": marks(1, 0)}, UNCHECKED),
        ({"Valid": marks("yes", "see note")}, "line 9: Valid is 'see note'"),
        ({"Valid": marks("yes", "")}, "line 9: Valid is empty"),
        ({"Kelpoisuus": marks(1, 0)}, "'Kelpoisuus' is not used"),
        ({"W (mm)": 12.7, "a0 (mm)": 6.35, "censored": "no"}, "needs E and the yield stress"),
        ({"W (mm)": 12.7, "a/W": 50}, "a crack lies within the width"),
        ({"W (mm)": 12.7, "a0 (mm)": "broken"}, "is 'broken'"),
        ({"a/W": 0.1}, "Shallow cracks"),
        ({"notch radius (mm)": 0.25}, "Notches are tougher"),
        ({"Δa (mm)": marks(0, 0.5)}, "over 5 % of the ligament"),
        ({"KJc limit (MPa√m)": marks("500", "")}, "line 9: the limit on K is not known"),
        ({"Valid": "no"}, "every result is censored"),
    ],
)
def test_what_cannot_be_checked_is_said(run, columns, warning):
    found = run(columns)
    assert found.t0 == likeliest()
    assert warning in found.said


def test_marks_that_may_flatter_are_reported(run):
    assert "If its sense is the opposite" in run({"Censored": marks(1, 0)}).said
    assert "line 9: the result is marked as not valid" in run({"Valid": marks(1, 0), "Limit (MPa√m)": 115}).said


@pytest.mark.parametrize(
    ("columns", "limit"),
    [
        ({"W (in)": 0.5, "ao (in)": 0.25}, limit_of(6.35)),
        ({"W (mm)": 12.7, "a0/W": 0.55}, limit_of(5.715)),
        ({"W-a0 (mm)": 6}, limit_of(6)),
        ({"W (mm)": 12, "Notch depth (mm)": 4, "a0 (mm)": 6}, limit_of(6)),
        ({"b0 (mm)": 6, "σys (MPa)": 400 - 2 * T, "E (GPa)": 212}, limit_of(6, 400 - 2 * T, 212000)),
        ({"b0 (mm)": 6, "KJc(limit) (MPa√m)": 150}, 150),
        ({"J limit (kJ/m²)": 84}, limit_of(6)),
    ],
)
def test_the_limit(run, columns, limit):
    found = run(columns, STEEL)
    assert (found.t0, found.warnings, found.summary["limit_checked"]) == (likeliest(limit=limit), [], True)


def test_a_limit_in_place_of_its_result_is_censored(run):
    assert run({"KJc (MPa√m)": np.minimum(K, 140), "KJclim (MPa√m)": 140}).t0 == likeliest(limit=140)


@pytest.mark.parametrize("title", ["KJc,1T (MPa√m)", "1T-adjusted KJc (MPa√m)", "k_j_1T_MPa_sqrt_m", "KJc(1T)"])
def test_adjusted_values_are_held_against_the_limit_as_measured(run, title):
    """155.6 lies above the limit, and its 1T value of 134 below."""
    assert run({"KJc (MPa√m)": None, title: K_1T, "KJc limit (MPa√m)": 140}).t0 == likeliest(limit=140)


def test_adjusted_values_need_no_thickness_and_yield_to_measured_ones(run):
    adjusted = {"KJc(1T) (MPa√m)": K_1T, "censored": "no"}
    assert run(adjusted | {"KJc (MPa√m)": None, "B (mm)": None}).t0 == likeliest()
    both = run(adjusted | {"KJc(1T) (MPa√m)": 2 * K_1T, "BN (mm)": 10})
    assert (both.t0, both.warnings) == (likeliest(), [])


@pytest.mark.parametrize(("ligament", "grown", "torn"), [(15, 0.8, True), (15, 0.7, False), (40, 1.1, True)])
def test_tearing_censors_at_the_highest_cleavage(run, ligament, grown, torn):
    found = run({"b0 (mm)": ligament, "∆a (mm)": np.where(K > 200, grown, 0)}, STEEL.replace("420", "600"))
    assert found.t0 == (likeliest(np.minimum(K, 155.6), K > 200) if torn else likeliest())


def test_j_needs_a_modulus(run):
    j = {"KJc (MPa√m)": None, "Jc (N/mm)": K**2 * 0.91 / 207}
    assert run(j | {"E (GPa)": 207}).t0 == likeliest()
    with pytest.raises(InputError, match="holds J, and K follows from it only with E"):
        run(j)


def test_a_material_is_chosen_and_takes_its_own_yield_stress(run):
    columns = {"Werkstoff": ["Plate", "weld"] * 6, "b0 (mm)": 6, "Heat": ["A", "B"] * 6}
    both = STEEL.replace("steel", "plate") + STEEL.replace("steel", "weld").replace("420", "700")
    weld, plate = (
        likeliest(K[start::2], limit=limit_of(6, strength), temperature=T[start::2])
        for start, strength in ((1, 700), (0, 420))
    )
    found = run(columns, both)
    assert {name: each["t0_C"] for name, each in found.summary["materials"].items()} == {"Plate": plate, "weld": weld}
    assert "Heat" not in found.said
    assert run(columns, both, 'material = "weld"').t0 == weld
    assert "'weld' rests on the yield stress of material 'steel'" in run(columns, STEEL).said
    with pytest.raises(InputError, match="Did you mean 'weld'"):
        run(columns, keys='material = "welds"')


def test_a_material_with_no_t0_is_not_passed_over(run):
    found = run({"Material": ["good"] * 10 + ["brittle"] * 2, "KJc (MPa√m)": [*K[:10], 25, 26]})
    assert found.t0 == likeliest(K[:10], temperature=T[:10])
    assert "'brittle' of tests.csv may be less tough" in found.said


def test_an_idle_material_key_is_reported(run):
    assert "material has no effect" in run({"censored": "no"}, STEEL, 'material = "steel"').said
    assert "material has no effect" in run(None, STEEL, 'material = "steel"', "t0 = -60").said


def test_an_inhomogeneous_set_is_said_everywhere(run):
    """Ten results at the quantiles of T0 = −100 °C, and ten at those of −40 °C."""
    quantiles = (-np.log(1 - (np.arange(10) + 0.5) / 10)) ** 0.25 * 2**0.25
    k = np.concatenate([20 + (11 + 77 * np.exp(0.019 * (-70 - t0))) * quantiles for t0 in (-100, -40)])
    found = run({"T (°C)": -70, "KJc (MPa√m)": k, "censored": "no"}, keys="temperature = -70\nprobability = 0.05")
    tail = found.summary["lower_tail"]
    # At one temperature E1921 goes through the median, whose rounded constants move T0 by 0.2 °C.
    assert found.t0 == pytest.approx(likeliest(k, temperature=-70).expected, abs=0.3)
    # The lower tail's T0 gives itself back, within the half degree at which its search stops.
    median = 20 + (10 + 70 * np.exp(0.019 * (-70 - tail["t0_C"]))) * 2**0.25
    assert tail["t0_C"] == pytest.approx(likeliest(k, limit=median, temperature=-70).expected, abs=0.5)
    assert tail["shift_C"] == pytest.approx(tail["t0_C"] - found.t0)
    assert tail["toughness"][0]["k_MPa_sqrt_m"] == pytest.approx(
        20 + 0.4759 * (11 + 77 * np.exp(0.019 * (-70 - tail["t0_C"]))), rel=1e-4
    )
    assert found.summary["homogeneous"] is False
    assert "look inhomogeneous" in found.said
    assert "look inhomogeneous" in found.chapter.answers[0]
    assert "the one to design with, gives K = " in found.chapter.answers[1]


def test_asked_for_toughness_is_among_the_answers_with_its_conditions(run):
    (answer,) = run(
        keys="temperature = [-100, 0]\nthickness = 9\nprobability = 0.5", tests="t0 = -91.8"
    ).chapter.answers
    assert "K = 110.9 (50 %) MPa√m at -100 °C and B = 9 mm" in answer
    assert "At 0 °C that is an extrapolation" in answer
    (answer,) = run(keys=f"temperature = {list(range(-60, -40))}", tests="t0 = -60").chapter.answers
    assert "60 values, of which the lowest is K = 61.88 (5 %)" in answer
    assert "a T0 that is not valid" in run({"b0 (mm)": 3}, STEEL, "temperature = -80").chapter.answers[1]


def test_the_sheet_with_the_results_is_found(run, tmp_path):
    book = openpyxl.Workbook()
    for row in (["T (°C)", "Rp0.2 (MPa)"], [-100, 600], [-60, 550]):
        book.active.append(row)
    sheet = book.create_sheet("fracture")
    for row in [("T (°C)", "B (mm)", "Jc (kJ/m²)"), *zip(T, [12.7] * 12, K**2 * 0.91 / 207, strict=True)]:
        sheet.append(row)
    book.save(tmp_path / "lab.xlsx")
    assert run(before=STEEL, tests='tests = "lab.xlsx"').t0 == likeliest()


@pytest.mark.parametrize(
    "columns",
    [
        {"KJc (MPa√m)": np.char.add(np.where(MARKED, "> ", ""), K.astype(str))},
        {"Data type": np.where(MARKED, "censored", "uncensored")},
    ],
)
def test_a_lower_bound_or_a_type_censors(run, columns):
    found = run(columns)
    assert found.t0 == likeliest(censored=MARKED)
    assert UNCHECKED not in found.said


@pytest.mark.parametrize("title", ["t (°c)", "Ttest (°C)"])
def test_a_temperature_is_known_by_its_unit(run, title):
    assert run({"T (°C)": None, title: T, "t (s)": 60}).t0 == likeliest()


def test_a_bound_on_tearing_does_not_spoil_its_column(run):
    torn = K > 150
    found = run({"Δa (mm)": np.where(torn, "1.5", "<0.2")})
    assert found.t0 == likeliest(np.minimum(K, K[~torn].max()), torn)


@pytest.mark.parametrize(("share", "warns"), [(1, False), (0.5, True), (2, True)])
def test_k_is_held_against_the_j_beside_it(run, share, warns):
    assert ("times the K of 'Jc" in run({"Jc (N/mm)": share * K**2 * 0.91 / 207}).said) == warns
