"""Running code just before and after each migration, inside that migration's transaction."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import Any

from django.db.migrations import Migration
from django.db.migrations.state import ProjectState

# Given a migration, the state to read on entering and the state to read on leaving.
_Guard = Callable[[Migration, ProjectState, ProjectState], AbstractContextManager[None]]


def around_each(plan: Iterable[tuple[Migration, bool]], guard: _Guard) -> None:
    """Have each migration of `migrate`'s plan run inside `guard`."""
    for migration, backwards in plan:
        _wrap(migration, backwards, guard)


def _wrap(migration: Migration, backwards: bool, guard: _Guard) -> None:
    method = "unapply" if backwards else "apply"
    run = getattr(migration, method)

    def guarded(state: ProjectState, *arguments: Any, **options: Any) -> Any:
        # `apply` changes the state that it is given. `unapply` is given the state to end in.
        with guard(migration, migration.mutate_state(state) if backwards else state, state):
            return run(state, *arguments, **options)

    setattr(migration, method, guarded)
