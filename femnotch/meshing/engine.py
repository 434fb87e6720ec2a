"""A gmsh session that leaves the rest of the process alone."""

import ctypes
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from femnotch.errors import InputError

DEBIAN_PACKAGES = "libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1 libgomp1"
FEDORA_PACKAGES = "mesa-libGLU libglvnd-glx libXrender libXcursor libXft libXinerama libgomp"

_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    # Merging points by a tolerance would swallow a root that is a millionth of the body.
    "Geometry.AutoCoherence": 0,
    # This only spaces nodes along a curve. The default, 1e-9, is below round-off on a tiny arc and takes seconds.
    "Mesh.LcIntegrationPrecision": 1e-4,
    "Mesh.RecombineAll": 1,
    "Mesh.Smoothing": 0,
    "Mesh.ElementOrder": 2,
    "Mesh.SecondOrderIncomplete": 1,
}
# gmsh keeps one global state.
_LOCK = threading.Lock()


def _import_gmsh() -> Any:
    try:
        import gmsh
    except ImportError as error:
        raise InputError(f"the mesher gmsh is not installed ({error}). Run `pip install gmsh`.") from None
    except OSError as error:
        raise InputError(
            f"the mesher gmsh does not load ({error}). It needs these system libraries even with no display: run "
            f"`sudo apt-get install {DEBIAN_PACKAGES}` on Debian or Ubuntu, or `sudo dnf install {FEDORA_PACKAGES}`."
        ) from None
    return gmsh


@contextmanager
def _signals_and_paths_restored() -> Iterator[None]:
    """Undo what gmsh does whatever it is told: it resets signals, nohup's too, and adds to children's search paths."""
    # Through the C interface, since `signal.signal` works only in the main thread.
    get = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
    put = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(("PyOS_setsig", ctypes.pythonapi))
    numbers = [number for number in signal.Signals if number.name in ("SIGPIPE", "SIGHUP", "SIGQUIT", "SIGTERM")]
    handlers = {number: get(number) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            put(number, handler)
        for name in ("PATH", "PYTHONPATH"):
            if name in os.environ:
                os.putenv(name, os.environ[name])
            else:
                os.unsetenv(name)


@contextmanager
def gmsh_model() -> Iterator[Any]:
    """An empty, silent `gmsh.model`. If the caller's script has gmsh open, its model and options are put back."""
    with _LOCK:
        gmsh = _import_gmsh()
        borrowed = gmsh.isInitialized()
        if not borrowed:
            with _signals_and_paths_restored():
                gmsh.initialize(readConfigFiles=False, interruptible=False)
        current, options = gmsh.model.getCurrent(), {name: gmsh.option.getNumber(name) for name in _OPTIONS}
        try:
            for name, value in _OPTIONS.items():
                gmsh.option.setNumber(name, value)
            gmsh.model.add("femnotch")
            yield gmsh.model
        finally:
            if borrowed:
                gmsh.model.remove()
                gmsh.model.setCurrent(current)
                for name, value in options.items():
                    gmsh.option.setNumber(name, value)
            else:
                gmsh.finalize()
