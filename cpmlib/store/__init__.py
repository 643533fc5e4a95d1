"""Keep the results of long experiments beside the chapters, so that a page need not wait for them.

`make` sets three variables. With none of them, the store is only read.

CPMLIB_FRESH    1 computes each result although it is stored, and compares the two.
CPMLIB_DRAFT    A folder that gets every result that is used. It is to become the next store.
CPMLIB_SAMPLES  The large samples to compute again, by name, with spaces between.
"""

import functools
import inspect
import os
import reprlib
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

from .._support import checks as check
from .._support.progress import note_once, one_bar
from . import entries
from .fingerprint import fingerprint_for, still_holds
from .identity import Description, Undescribable, digest_of

STORE = Path("data", "stored")
TAKEN = "Stored results. An edit computes them anew."
COMPUTED = "Some of these results are not in the book's store, so they are computed here."


def stored(function: Callable[..., Any] | None = None, /, *, sample: str = "") -> Any:
    """Let a function take its result from the folder ``data/stored``, if it is there.

    A result is found by the function's code, its arguments, all the values, functions and rules
    that it reads, and by what the library gives on a few tiny runs and fits. If any of these has
    changed, or the result is missing or damaged, the function runs. Only `make` writes the store.
    The attribute ``function`` is the plain function, which always runs.

    Parameters
    ----------
    function
        It must take its random numbers from a seed, and do nothing but return numbers: arrays,
        estimates, curves and fits, alone or in lists, tuples and dicts.
    sample
        The name of a sample that takes hours. It is computed only by ``make paper-scale``, and
        outlasts changes to the library. Where it is not stored, the call returns None.

    Examples
    --------
    >>> import cpmlib as cpm
    >>> @cpm.stored
    ... def walk(n_cells, seed):
    ...     return cpm.fit_prw(cpm.simulate(cpm.Model(n_cells=n_cells), 5000, runs=10, seed=seed))
    >>> fits = [walk(n, seed=n) for n in (1, 2)]
    """
    check.instance("sample", sample, str)
    if function is None:
        return functools.partial(stored, sample=sample)
    if not isinstance(function, FunctionType):
        raise TypeError(f"stored must be given a plain function, got {reprlib.repr(function)}")
    return Stored(function, sample)


class Stored:
    """What `stored` makes of a function."""

    def __init__(self, function: FunctionType, sample: str) -> None:
        functools.update_wrapper(self, function)
        self.function, self.sample = function, sample

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        call = Call(self.function, self.sample, args, kwargs)
        if draft := os.environ.get("CPMLIB_DRAFT"):
            return call.into_draft(Path(draft))
        try:
            entry = call.look_up(STORE)
        except Undescribable:  # then nothing could tell whether a stored result is still right
            entry = None
        if self.sample:
            return entry.result if entry else None
        if _fresh():
            return call.checked_against(entry)
        note_once(TAKEN if entry else COMPUTED)
        return entry.result if entry else call.compute()


class Call:
    """One call of a stored function."""

    def __init__(self, function: FunctionType, sample: str, args: Any, kwargs: Any) -> None:
        self.function, self.sample = function, sample
        self.given = inspect.signature(function).bind(*args, **kwargs)
        self.given.apply_defaults()
        self.description = Description()

    def __str__(self) -> str:
        return f"{self.function.__name__}({', '.join(map(repr, self.given.arguments.values()))})"

    @functools.cached_property
    def file(self) -> Path:
        """Where in a store its result lies."""
        known_by = self.description.of([self.function, self.given.arguments])
        return Path(self.function.__name__, f"{digest_of(known_by)}.json")

    def look_up(self, store: Path) -> entries.Entry | None:
        """None if the result is missing, damaged or stale."""
        entry = entries.read(store / self.file)
        if entry and (self.sample or still_holds(entry.fingerprint, self.description.names)):
            return entry
        return None

    def compute(self) -> Any:
        with one_bar(self.function.__name__):
            return self.function(*self.given.args, **self.given.kwargs)

    def checked_against(self, entry: entries.Entry | None) -> Any:
        if entry is None:
            raise RuntimeError(f"the store needs `make store`: it has no current result of {self}")
        result = self.compute()
        if not entry.agrees_with(result):
            raise RuntimeError(
                f"{STORE / self.file} disagrees with today's result. If today's is right, run "
                f"`make store FRESH=1`. The call was {self}"
            )
        return result

    def into_draft(self, draft: Path) -> Any:
        """What an interrupted run has left in the draft is not computed again."""
        samples = os.environ.get("CPMLIB_SAMPLES", "").split()
        anew = self.sample in samples if self.sample else _fresh()
        entry = self.look_up(draft)
        if entry is None and not anew:
            entry = self.look_up(STORE)
        if entry is None and self.sample and not anew:
            raise RuntimeError(
                f"a large sample has changed. Undo that, or run `make paper-scale "
                f"SAMPLES={self.sample}`. The call was {self}"
            )
        if entry is None:
            library = {} if self.sample else fingerprint_for(self.description.names)
            entry = entries.Entry.of(self.compute(), library)
        entries.write(draft / self.file, entry)
        return entry.result


def _fresh() -> bool:
    return os.environ.get("CPMLIB_FRESH") == "1"
