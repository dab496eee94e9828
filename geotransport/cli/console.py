"""Results go to standard output; warnings and progress go to standard error."""

import io
import sys
import time
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from geotransport.model.notices import Notice
from geotransport.model.progress import announce, reporting_to
from geotransport.render.grid import printable

T = TypeVar("T")
_MOST_OF_A_KIND = 10
_SECONDS_BETWEEN_LINES = 3


@contextmanager
def attached() -> Iterator[None]:
    """Show progress and library warnings in our own manner, and survive a console with no Unicode."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    with reporting_to(_Terminal() if sys.stderr.isatty() else _Log()), warnings.catch_warnings():
        # A library's notice of its next version is for programmers, who can still ask for it with -W.
        warnings.filterwarnings("ignore", category=FutureWarning, append=True)
        # Each picture of a run would repeat the same warning.
        tell_once = cache(tell)
        warnings.showwarning = lambda message, *_, **__: tell_once(f"warning: {message}")
        yield


class _Terminal:
    def track(self, items: Sequence[T], label: str) -> Iterable[T]:
        from tqdm import tqdm

        return tqdm(items, desc=label, delay=0.5, leave=False, bar_format="{l_bar}{bar:30}| {remaining} left")

    def announce(self, text: str, is_search: bool) -> None:
        text += " Ctrl-C keeps the best so far." * is_search
        print(f"{text:<78}", end="\r", file=sys.stderr, flush=True)


class _Log:
    """With no terminal, only a long search says how it is going, a line at a time."""

    def __init__(self) -> None:
        self._last_s = time.monotonic()

    def track(self, items: Sequence[T], label: str) -> Iterable[T]:
        return items

    def announce(self, text: str, is_search: bool) -> None:
        if is_search and time.monotonic() - self._last_s > _SECONDS_BETWEEN_LINES:
            self._last_s = time.monotonic()
            tell(text)


@contextmanager
def step(label: str) -> Iterator[None]:
    """On a terminal, say what is going on until it is done."""
    announce(f"{label}…")
    try:
        yield
    finally:
        announce("")


def tell(message: str) -> None:
    sys.stdout.flush()
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def warn(notices: Iterable[Notice]) -> None:
    seen: Counter[str] = Counter()
    for code, message in dict.fromkeys((notice.code, notice.message) for notice in notices):
        seen[code] += 1
        if seen[code] <= _MOST_OF_A_KIND:
            tell(f"warning: {message}")
    for code, count in seen.items():
        if count > _MOST_OF_A_KIND:
            tell(f"warning: {count - _MOST_OF_A_KIND:,} more of the kind {code}; --json lists them all.")


def show(result: str | bytes | dict[str, Any]) -> None:
    """Text, or JSON, which is UTF-8 whatever the console's encoding."""
    from geotransport.io.documents import json_bytes

    if isinstance(result, str):
        print(result)
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(result if isinstance(result, bytes) else json_bytes(result))
