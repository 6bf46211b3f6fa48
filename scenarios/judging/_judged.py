"""What a scenario's run comes to, as data."""

from dataclasses import dataclass

from ...fmu.flavours import Flavour
from ..loading.scenario import Scenario
from ..running.trace import Trace
from .energy import EnergyBalance
from .expectations import Outcome
from .guard import Verdict
from .metrics import Metrics, MetricTable, metric_units


@dataclass(frozen=True)
class VariantResult:
    trace: Trace
    metrics: Metrics
    energy: EnergyBalance
    verdict: Verdict
    warnings: list[str]


@dataclass(frozen=True)
class JudgedRun:
    scenario: Scenario
    flavour: Flavour
    variants: dict[str, VariantResult]
    outcomes: list[Outcome]
    """Of the expectations."""

    @property
    def metrics(self) -> MetricTable:
        """`metrics["final_speed"]["torsen"]`, in SI."""
        units = metric_units(self.scenario.header, self.scenario.variants.values())
        return MetricTable({name: variant.metrics for name, variant in self.variants.items()}, units)

    @property
    def passed(self) -> bool:
        trusted = all(variant.verdict.trusted for variant in self.variants.values())
        return trusted and all(outcome.met for outcome in self.outcomes)
