"""The bundled workbooks, from their builders. `python -m fedcge.bundle [NAME ...]` rewrites them.

`calibration/<name>_data.py` has `workbook()`, which gives data/<name>.xlsx as bytes.
`scenarios/<name>.py` has `workbook(model, data)`, which gives scenarios/<name>.xlsx.
"""

from __future__ import annotations

import sys
from os import PathLike
from pathlib import Path

from .errors import OutputError
from .files import write_files
from .registry import Source, bundled, folder, load
from .text import listing


def names() -> list[str]:
    """Every name that has a data builder or a scenario builder."""
    data = {path.stem.removesuffix("_data") for path in folder("calibration").glob("*_data.py")}
    return sorted(data | {path.stem for path in folder("scenarios").glob("*.py") if "_" not in path.stem})


def data_workbook(name: str) -> bytes | None:
    found = (folder("calibration") / f"{name}_data.py").is_file()
    return bundled("calibration", f"{name}_data").workbook() if found else None


def scenario_workbook(name: str, data: str = "") -> bytes | None:
    found = (folder("scenarios") / f"{name}.py").is_file()
    return bundled("scenarios", name).workbook(load(name), data) if found else None


def new(model: str, directory: str | PathLike[str]) -> list[Path]:
    """Copies a bundled model's scenario and data workbooks into a folder, to edit."""
    source = Source(model)
    scenarios, data = Path(directory, f"{source.name}.xlsx"), Path(directory, f"{source.name}-data.xlsx")
    if taken := [path for path in (scenarios, data) if path.exists()]:
        raise OutputError(f"{listing(taken)} would be overwritten. Choose another folder.")
    content = scenario_workbook(source.name, data.name)
    if content is None:
        raise OutputError(f"'{model}' is not a bundled model, so it has no workbooks to copy. See fedcge list.")
    return write_files({scenarios: content, data: source.path.read_bytes()})


if __name__ == "__main__":
    for chosen in sys.argv[1:] or names():
        for part, make in (("data", data_workbook), ("scenarios", scenario_workbook)):
            if (made := make(chosen)) is not None:
                print(*write_files({folder(part) / f"{chosen}.xlsx": made}))
