"""A solver that is handed over as a function, as from a notebook. It has no source to be stored."""

import traceback
from collections.abc import Callable
from typing import Any, Self

from pipeline.model.errors import InputError
from pipeline.planning.own.source import OwnSolver
from pipeline.toolkit.solving.contract import Solver


class FunctionSolver(OwnSolver):
    """Its name ends in brackets, so that a function called vns is not taken for ours."""

    given: Callable[..., Any] | Solver

    def __new__(cls, given: Callable[..., Any] | Solver) -> Self:
        name = getattr(given.solve if isinstance(given, Solver) else given, "__name__", "function")
        solver = super().__new__(cls, f"{name}()")
        solver.given, solver.function = given, name
        # Tells a function from its next edit. The registry keeps it alive, so no other gets its id.
        solver.root, solver.digest = "", str(id(given))
        return solver

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle it by value, since another process cannot import a notebook."""
        import cloudpickle

        try:
            return _unpickled, (cloudpickle.dumps(self.given),)
        except Exception as error:
            raise InputError(
                f'solver "{self}" cannot be sent to other processes ({error}). Use workers=1.'
            ) from None


def _unpickled(pickled: bytes) -> FunctionSolver:
    import cloudpickle

    return FunctionSolver(cloudpickle.loads(pickled))


class GivenFunction:
    """Stands in for the modules of a solver that is in a file."""

    def __init__(self, solver: FunctionSolver) -> None:
        self._given = solver.given

    def function(self) -> Any:
        return self._given

    def activate(self) -> None:
        """There is nothing to import."""

    def described(self, error: BaseException) -> str:
        """Describe an exception, with the last line of the function's file that it passed."""
        function = self._given.solve if isinstance(self._given, Solver) else self._given
        file = getattr(getattr(function, "__code__", None), "co_filename", None)
        frames = [at for at in traceback.extract_tb(error.__traceback__) if at.filename == file]
        place = f"{frames[-1].name}, line {frames[-1].lineno}: " if frames else ""
        return f"{place}{type(error).__name__}: {error}"
