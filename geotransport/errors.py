"""Every error that geotransport raises on purpose. What is wrong is data, which a front end words."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Citation:
    """Where the user will find a fault."""

    source: str = ""
    """A file, with its sheet or key."""
    row: int | None = None
    site: str = ""
    """An id."""

    def __str__(self) -> str:
        if not self.source:
            return f'site "{self.site}"'
        return self.source if self.row is None else f"{self.source}, row {self.row}"


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong. `code` is stable, for programs; `cause` and `remedy` are sentences."""

    code: str
    cause: str
    remedy: str = ""
    place: Citation | None = None
    value: object = None
    """What was given, where one value is at fault."""

    def __str__(self) -> str:
        return f"{f'{self.place}: ' if self.place else ''}{self.cause} {self.remedy}".rstrip()


class GeotransportError(Exception):
    """The job could not be done. The message says why and what to try."""

    def __init__(self, *problems: object) -> None:
        self._faults = tuple(map(_as_fault, problems))
        super().__init__(*(str(each) if isinstance(each, Fault) else each for each in problems))

    @property
    def faults(self) -> tuple[Fault, ...]:
        """The message as data."""
        return self._faults


class InputError(GeotransportError, ValueError):
    """The input or an option is wrong. `problems` holds one message for each fault."""

    def __init__(self, problems: str | Fault | Iterable[str | Fault]) -> None:
        given = (problems,) if isinstance(problems, str | Fault) else problems
        faults = tuple(map(_as_fault, given))
        self.problems = tuple(map(str, faults))
        super().__init__(self.problems)
        self._faults = faults

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        return "\n  ".join([f"{len(self.problems):,} problems in the input:", *self.problems])


class InfeasibleError(GeotransportError):
    """No plan obeys the rules."""


def _as_fault(problem: object) -> Fault:
    return problem if isinstance(problem, Fault) else Fault("other", str(problem))
