"""Distributions that an input may follow, in the input's own unit."""

import math
from dataclasses import dataclass, fields

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats
from femnotch.errors import InputError


@dataclass(frozen=True)
class Distribution:
    """The base of the distributions. Each has a `mean`, at which the deterministic assessment is made."""

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        """`count` independent draws from `generator`."""
        raise NotImplementedError

    def _require_positive(self, *names: str) -> None:
        for name in names:
            if not getattr(self, name) > 0:
                raise InputError(f"the distribution's {name} is {getattr(self, name):g}. Give a number above zero.")

    def __str__(self) -> str:
        parameters = ", ".join(f"{each.name} {getattr(self, each.name):g}" for each in fields(self))
        return f"{type(self).__name__.lower()}, {parameters}"


@checked
@dataclass(frozen=True)
class Normal(Distribution):
    """A normal distribution, by its `mean` and standard deviation `sd`.

    >>> print(Normal(mean=450, sd=20))
    normal, mean 450, sd 20
    """

    mean: float
    sd: float

    def __post_init__(self) -> None:
        self._require_positive("sd")

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return generator.normal(self.mean, self.sd, count)


@checked
@dataclass(frozen=True)
class Lognormal(Distribution):
    """A lognormal distribution. `mean` and `sd` are those of the input itself, not of its logarithm."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        self._require_positive("mean", "sd")

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        variance = math.log1p((self.sd / self.mean) ** 2)
        return generator.lognormal(math.log(self.mean) - variance / 2, math.sqrt(variance), count)


@checked
@dataclass(frozen=True)
class Weibull(Distribution):
    """A three-parameter Weibull distribution: P = 1 − exp(−((x − threshold)/scale)^shape).

    >>> round(Weibull(shape=4, scale=80, threshold=20).mean, 1)
    92.5
    """

    shape: float
    scale: float
    threshold: float = 0.0

    def __post_init__(self) -> None:
        self._require_positive("shape", "scale")
        if self.shape < 0.1:
            raise InputError(f"the distribution's shape is {self.shape:g}. Give one of 0.1 or more.")

    @property
    def mean(self) -> float:
        """The distribution's mean, in the input's unit."""
        return self.threshold + self.scale * math.gamma(1 + 1 / self.shape)

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return self.threshold + self.scale * generator.weibull(self.shape, count)


@checked
@dataclass(frozen=True)
class Uniform(Distribution):
    """A uniform distribution from `low` to `high`."""

    low: float
    high: float

    def __post_init__(self) -> None:
        if not self.low < self.high:
            raise InputError(f"the distribution's low ({self.low:g}) must be less than its high ({self.high:g}).")

    @property
    def mean(self) -> float:
        """The distribution's mean, in the input's unit."""
        return (self.low + self.high) / 2

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return generator.uniform(self.low, self.high, count)


DISTRIBUTIONS = {kind.__name__.lower(): kind for kind in (Normal, Lognormal, Weibull, Uniform)}
