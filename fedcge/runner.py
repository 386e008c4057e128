"""Running a scenario workbook."""

from __future__ import annotations

import warnings
from os import PathLike

from .errors import ClosureError, FedcgeError, FedcgeWarning, InputError, SolveError
from .progress import progress_bar
from .results import Results
from .workbooks.scenarios import ScenarioBook, locate

PathName = str | PathLike[str]


def run(
    workbook: PathName, data: PathName | None = None, out: PathName | None = None, *, progress: bool = True
) -> Results:
    """Solves every scenario of a workbook, or of a bundled model's workbook if given its name.

    Mistakes in the workbook raise one `InputError` before any solve. A scenario that does not solve is
    kept in `failures`, with a warning, and the others go on. With `out`, the three result files are
    written to that folder.
    """
    book = ScenarioBook(locate(workbook), data)
    book.raise_problems()
    solved, failures = [], dict[str, FedcgeError]()
    with progress_bar(len(book.jobs), "Scenarios", progress) as bar:
        for name, job in book.jobs.items():
            assert job.model is not None  # or there would have been a problem
            try:
                solved.append(job.model.solve(book.scenario(job), job.method))
            except (ClosureError, SolveError, InputError) as error:
                failures[name] = error
            bar.update()
    models = {job.model.title for job in book.jobs.values() if job.model}
    title = book.title or (models.pop() if len(models) == 1 else book.book.path.stem)
    inputs = [book.book.path, *(job.source.path for job in book.jobs.values() if job.source)]
    results = Results(solved, failures, title=title, notes=book.notes, inputs=inputs)
    for name, failure in failures.items():
        warnings.warn(f"'{name}' was not solved, and has no results. {failure}", FedcgeWarning, stacklevel=2)
    if out is not None:
        results.write(out)
    return results
