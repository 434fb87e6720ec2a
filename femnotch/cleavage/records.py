"""Test records: the area under load against displacement, and the η factors that turn it into J."""

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats


@checked
def area_under(displacement: Floats, load: Floats) -> Floats:
    """The area U under a load-displacement record up to each point, in N·mm. An unloading gives its work back.

    Args:
        displacement: in mm. The record is taken to start from zero.
        load: in N.

    >>> area_under([1, 3], [100, 100]).tolist()
    [50.0, 250.0]
    """
    displacement, load = np.append(0, displacement), np.append(0, load)
    return np.cumsum(np.diff(displacement) * (load[1:] + load[:-1]) / 2)


@checked
def plastic_area(displacement: Floats, load: Floats, compliance: float) -> Floats:
    """Ap = U − ½·C·P² in N·mm, with the elastic compliance C in mm/N."""
    return area_under(displacement, load) - compliance * load**2 / 2


@checked
def displacement_from_cmod(cmod: Floats, model_cmod: Floats, model_displacement: Floats) -> Floats:
    """Convert measured CMOD to load-line displacement, in mm, by a model's relation between the two.

    Horn, Cicero and Andrés (2020) fit a parabola to this relation. Interpolation keeps its elastic start as well.

    Args:
        cmod: the measured values, in mm. Beyond the model's history they give NaN.
        model_cmod, model_displacement: the model's values at each increment, in mm.

    >>> displacement_from_cmod([0.5, 3], model_cmod=[1, 2], model_displacement=[2, 3]).tolist()
    [1.0, nan]
    """
    # Noise about zero at the start of a record follows the elastic line.
    elastic = np.minimum(cmod, 0) * model_displacement[0] / model_cmod[0]
    return elastic + np.interp(cmod, np.append(0, model_cmod), np.append(0, model_displacement), right=np.nan)


@checked
def plastic_eta(j: Floats, elastic_j: Floats, load: Floats, displacement: Floats, ligament_area: float) -> Floats:
    """The plastic η factor at each increment: η = (J − Je)·B·b / Ap, with Ap the plastic area U − ½·C·P².

    The compliance C comes from the first increment, which must be nearly elastic. η is NaN until Ap is as large as the
    elastic area, since before that it is a ratio of small differences.

    Args:
        j, elastic_j: J and its elastic part Je = K²/E′, in kJ/m².
        load: P, in N.
        displacement: the load-line displacement or the CMOD, in mm.
        ligament_area: B·b, in mm².

    >>> plastic_eta([1, 21], [1, 1], load=[1000, 1000], displacement=[0.1, 1.1], ligament_area=100).round(3).tolist()
    [nan, 2.0]
    """
    compliance = displacement[0] / load[0]
    elastic, plastic = compliance * load**2 / 2, plastic_area(displacement, load, compliance)
    return (j - elastic_j) * ligament_area / np.where(plastic >= elastic, plastic, np.nan)
