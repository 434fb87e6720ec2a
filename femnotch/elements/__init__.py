"""Element types, and blocks of elements of one type. Shape functions, quadrature and mappings are scikit-fem's."""

from femnotch.elements.block import Block
from femnotch.elements.element_type import ElementType
from femnotch.elements.table import ELEMENT_TYPES, element_type

__all__ = ["ELEMENT_TYPES", "Block", "ElementType", "element_type"]
