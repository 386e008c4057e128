"""Progress for long runs, on standard error."""

from __future__ import annotations

import sys
from typing import Any

from tqdm import tqdm


def progress_bar(total: int | None, what: str, show: bool = True) -> Any:
    """A bar that appears after two seconds, and updates rarely where it goes to a log."""
    terminal = bool(sys.stderr and sys.stderr.isatty())
    return tqdm(
        total=total,
        desc=what,
        unit=" solve",
        disable=not show or sys.stderr is None,
        delay=2.0,
        mininterval=0.2 if terminal else 2.0,
        leave=not terminal,
        ascii=True,
    )
