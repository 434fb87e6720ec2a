"""What a section does with a result that it cannot compute."""

from collections.abc import Iterator
from contextlib import contextmanager

from femnotch.errors import InputError, warn


@contextmanager
def attempted(what: str) -> Iterator[None]:
    """After the solves, what cannot be computed is a warning, so that the rest of the page still appears."""
    try:
        yield
    except InputError as error:
        warn(f"{what} could not be computed: {error}")
