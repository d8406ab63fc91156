"""Keeps released import paths working, from the table in `old_names.toml`.

It lives in `rounds` because every other package imports this one. Our own code uses the new names only.
"""

import sys
import tomllib
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

_TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_MODULES: dict[str, str] = _TABLE["modules"]
_NAMES: dict[str, str] = _TABLE["names"]
_TASKS: dict[str, str] = _TABLE["tasks"]


def install() -> None:
    sys.meta_path.insert(0, _Finder())


def released_name(module: str, name: str) -> str:
    """The dotted name under which a task was released, or its present one if it has not moved."""
    present = f"{module}.{name}"
    return next((old for old, new in _TASKS.items() if new == present), present)


def _lost_attributes() -> dict[str, dict[str, str]]:
    """For each present module, the names and submodules that it no longer has, and where each is now."""
    lost: dict[str, dict[str, str]] = {}
    submodules = {":".join(old.rsplit(".", 1)): new for old, new in _MODULES.items()}
    for old, new in (submodules | _NAMES).items():
        module, _, name = old.partition(":")
        lost.setdefault(_MODULES.get(module, module), {})[name] = new
    return lost


_LOST = _lost_attributes()


def add_old_attributes(module: str) -> None:
    """Let a module answer for the names that have left it. They are imported only when asked for."""
    lost = _LOST.get(module, {})

    def old_attribute(name: str) -> Any:
        if name not in lost:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return resolve_name(lost[name])

    vars(sys.modules[module])["__getattr__"] = old_attribute


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in _MODULES:
            return ModuleSpec(name, _MovedModule())
        spec = PathFinder.find_spec(name, path) if name in _LOST else None
        if spec and spec.origin:
            spec.loader = _ModuleWithOldNames(name, spec.origin)
        return spec


class _MovedModule(Loader):
    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MODULES[module.__name__])


class _ModuleWithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        add_old_attributes(module.__name__)
