"""A run as one picture."""

from matplotlib.figure import Figure

from ..._drawing.plots import figure_of
from ..judging._judged import JudgedRun
from .signals import run_charts


def run_figure(result: JudgedRun) -> Figure:
    remarks = {name: "" if v.verdict.trusted else v.verdict.word for name, v in result.variants.items()}
    return figure_of(result.scenario.name, [c for c in run_charts(result) if not c.spare], remarks)
