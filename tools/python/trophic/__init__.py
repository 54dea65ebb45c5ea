"""Runs trophic, and gives its results as xarray data and Matplotlib figures."""

from trophic.errors import InputError, RunError
from trophic.result import Result, open
from trophic.running import resume, run

__all__ = ["InputError", "Result", "RunError", "open", "resume", "run"]
