"""The constitutive laws, one in each file. `law.py` says what a law has to give."""

from femnotch.arrays import Floats, Integers
from femnotch.materials import Material
from femnotch.solver.jit.compiled import inline
from femnotch.solver.laws import deformation, elastic, j2
from femnotch.solver.laws.law import Law

LAWS = (elastic.LAW, j2.LAW, deformation.LAW)


@inline
def update(law: int, points: Floats, old: Floats, new: Floats, parameters: Floats, materials: Integers) -> None:
    """Run the kernel of `LAWS[law]`. One passed as an argument or in a closure would be compiled again in every run."""
    if law == 0:
        elastic.update(points, old, new, parameters, materials)
    elif law == 1:
        j2.update(points, old, new, parameters, materials)
    elif law == 2:
        deformation.update(points, old, new, parameters, materials)


def law_of(material: Material) -> Law:
    """The last of `LAWS` that applies."""
    return [law for law in LAWS if law.applies(material)][-1]
