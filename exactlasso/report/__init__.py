"""Tables, JSON, plots and the HTML report. matplotlib loads when the first plot is drawn."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from exactlasso.report.html import write_report
    from exactlasso.report.plots import plot_intervals, plot_path, plot_verdicts
    from exactlasso.report.polytope import plot_polytope

__all__ = ["plot_intervals", "plot_path", "plot_polytope", "plot_verdicts", "write_report"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'exactlasso.report' has no attribute {name!r}")
        home = {"write_report": "html", "plot_polytope": "polytope"}.get(name, "plots")
        return getattr(import_module(f"exactlasso.report.{home}"), name)
