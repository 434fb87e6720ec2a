"""A sparse factorisation of a symmetric matrix that is a sum of small dense ones. It shows three names."""

from femnotch.solver.cholesky.dissection import Sparsity
from femnotch.solver.cholesky.factor import Factor, factor_bytes

__all__ = ["Factor", "Sparsity", "factor_bytes"]
