"""Regional and fiscal-federalism equilibrium models.

>>> model = fedcge.load("csf")
>>> result = model.solve(fedcge.Scenario("NT cut").change("grant_entitlement", -500, at="NT"))
>>> result["population"]
"""

from pathlib import Path as _Path

from .memory import uncollected as _uncollected

with _uncollected():
    from . import sam
    from .benchmark import Benchmark, Provenance
    from .catalogue import Values
    from .declare import Declarations
    from .errors import (
        AccountingError,
        CalibrationError,
        ClosureError,
        FedcgeError,
        FedcgeWarning,
        InputError,
        ModelError,
        OutputError,
        Problem,
        SolveError,
        UnknownNameError,
    )
    from .model import Model
    from .options import Option
    from .registry import bundled_models, load
    from .replication import replicate
    from .result import Check, Result
    from .results import Results
    from .runner import run
    from .scenario import Scenario
    from .studies.draws import Vary
    from .version import __version__
    from .workbooks.data import DataBook

# In a checkout, models/, calibration/, data/ and scenarios/ stand beside this package, not inside it.
_root = _Path(__file__).parent.parent
if (_root / "pyproject.toml").is_file() and not (_root / "fedcge" / "models").is_dir():
    __path__.append(str(_root))

__all__ = [
    "AccountingError",
    "Benchmark",
    "CalibrationError",
    "Check",
    "ClosureError",
    "DataBook",
    "Declarations",
    "FedcgeError",
    "FedcgeWarning",
    "InputError",
    "Model",
    "ModelError",
    "Option",
    "OutputError",
    "Problem",
    "Provenance",
    "Result",
    "Results",
    "Scenario",
    "SolveError",
    "UnknownNameError",
    "Values",
    "Vary",
    "__version__",
    "bundled_models",
    "load",
    "replicate",
    "run",
    "sam",
]
