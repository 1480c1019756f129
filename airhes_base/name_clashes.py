"""Keeps a user's own `weather.py`, `sim.py` or `scenarios.py` from being taken for our package of that name.

Python looks beside the running script before it looks among installed packages, and a process holds one module of each
name. So our packages are imported from the folder that they are installed in, and there are three cases for the
user's file:

- It is the running script, or the command is running. Nobody wants to import it, and nothing is said.
- It is not imported yet. Ours takes the name, and a warning says so, since `import weather` will give ours.
- It is imported already. The name is taken, and an ImportError says which file to rename.

A folder of data with such a name needs none of this, since Python prefers a package to a folder with no `__init__.py`.
"""

import importlib
import importlib.util
import sys
import warnings
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

_INSTALL_FOLDER = Path(__file__).parent.parent
#: Each comes before those that import it.
_PACKAGES = ("weather", "sim", "scenarios")


def import_own(name: str, *, warn: bool = True) -> ModuleType:
    """Import one of our top-level packages, even if a user's module of that name comes first on `sys.path`."""
    own_file = _INSTALL_FOLDER / name / "__init__.py"
    if name in sys.modules:
        found_file = getattr(sys.modules[name], "__file__", None)
        if not _is_same_file(found_file, own_file):
            raise ImportError(
                f"airhes needs the name {name!r} for a package of its own, but {_user_path(found_file, name)} is "
                f"already imported under it: rename that, for example to my_{name}, and start Python again.",
                name=name,
            )
        return importlib.import_module(name)

    found = importlib.util.find_spec(name)
    if found is None or _is_same_file(found.origin, own_file) or not own_file.exists():
        return importlib.import_module(name)
    if warn and not _is_running_script(found.origin) and not _is_command():
        warnings.warn(
            f"airhes has a package named {name!r}, so `import {name}` gives that and not "
            f"{_user_path(found.origin, name)}: rename yours, for example to my_{name}, if you import it.",
            stacklevel=2,
        )
    return _load(name, own_file)


class OwnFunction:
    """One of our functions, wrapped so that a new process imports our packages before it unpickles the function."""

    def __init__(self, function: Callable) -> None:
        self._function = function

    def __call__(self, *arguments: object) -> object:
        return self._function(*arguments)

    def __reduce__(self) -> tuple:
        return _own_function, (self._function.__module__, self._function.__name__)


def _own_function(module: str, name: str) -> Callable:
    for package in _PACKAGES:
        import_own(package, warn=False)  # The parent process has said all there is to say.
    return getattr(importlib.import_module(module), name)


def _load(name: str, file: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(name, file)
    assert isinstance(spec, ModuleSpec) and spec.loader
    module = importlib.util.module_from_spec(spec)
    sys.modules[name] = module
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module


def _is_same_file(file: str | None, other: str | Path | None) -> bool:
    return bool(file and other and Path(file).resolve() == Path(other).resolve())


def _is_running_script(file: str | None) -> bool:
    """`multiprocessing` runs the script again in its children, as `__mp_main__`."""
    scripts = [getattr(sys.modules.get(name), "__file__", None) for name in ("__main__", "__mp_main__")]
    return any(_is_same_file(file, script) for script in scripts)


def _is_command() -> bool:
    """Whether this process is `airhes ...` or `python -m airhes ...`."""
    if not sys.argv or len(sys.argv) > len(sys.orig_argv):
        return False
    if sys.argv[0] == "-m":  # Python is still importing the package that it was told to run.
        return sys.orig_argv[-len(sys.argv)] in ("airhes", "scenarios")
    return Path(sys.argv[0]).name in ("airhes", "airhes.exe")


def _user_path(file: str | None, name: str) -> str:
    """The file or folder that the user would rename."""
    if file is None:
        return f"another module or folder called {name}"
    path = Path(file)
    return str(path.parent if path.stem == "__init__" else path)
