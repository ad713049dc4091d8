"""Run only the jobs whose results are not stored yet."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from ccuc.jobs.runner import Item, Runner


class Results(Protocol):
    """Results by key: a :class:`ccuc.io.store.Store`, or a dictionary."""

    def __contains__(self, key: object, /) -> bool: ...
    def __getitem__(self, key: str, /) -> Any: ...
    def __setitem__(self, key: str, result: Any, /) -> None: ...


def run_missing(
    runner: Runner,
    function: Callable[[Any, Item], Any],
    items: Mapping[str, Item],
    *,
    shared: object = None,
    store: Results | None = None,
    label: str = "Jobs",
) -> list[Any]:
    """Return ``function(shared, item)`` for each keyed item, in order, storing each at once.

    New results are read back from the store, so a resumed run returns exactly what an unbroken
    one does. Stored results are read first, so damage is reported before anything is solved.
    """
    kept: Results = {} if store is None else store
    results = {key: kept[key] for key in items if key in kept}
    missing = [key for key in items if key not in results]
    todo = [items[key] for key in missing]
    for index, result in runner.map(function, todo, shared=shared, label=label):
        key = missing[index]
        kept[key] = result
        results[key] = kept[key]
    return [results[key] for key in items]
