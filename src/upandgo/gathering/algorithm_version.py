"""The version of everything between a file's bytes and its features."""

from functools import cache

from upandgo.core.code_version import code_digest

# The formats and the methods are imported by name, so no import statement leads to them.
MEASURING_CODE = ("measure.py", "gathering/job_results.py", "readers/formats", "segmentation")
# The libraries that read samples or compute with them. XGBoost has two names.
MEASURING_LIBRARIES = (
    "h5py",
    "mobgap",
    "numpy",
    "pandas",
    "pyarrow",
    "python-calamine",
    "PyWavelets",
    "scikit-learn",
    "scipy",
    "vqf",
    "xgboost",
    "xgboost-cpu",
)


@cache
def algorithm_version() -> str:
    """Return a digest that changes with any code or library that can change a measurement."""
    return code_digest(MEASURING_CODE, MEASURING_LIBRARIES)
