"""What a model declares of values that do not act or are probably not meant, before any FMU runs."""

from collections import ChainMap
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import Any

from ..models._acting import Scope, doubtful_values, switched_in
from ..models._origins import model_of
from ..models.contract import AnyModel
from ..models.variables import variables_of, with_values


@cache
def _defaults(model: AnyModel) -> tuple[dict[str, float], ...]:
    """Of the parameters, and of the inputs."""
    return tuple(
        {v.name: v.spec.default for v in variables_of(of)} for of in (model.parameters, model.inputs)
    )


def _filled(model: AnyModel, values: Mapping[str, float]) -> Mapping[str, float]:
    return ChainMap(dict(values), *_defaults(model))


def switched(
    model: AnyModel | str,
    values: Mapping[str, float],
    prefix: str = "",
    preset: Collection[str] = (),
    *,
    held: Collection[str] = (),
    of_driveline: Collection[str] = (),
    tyre_files: Collection[str] = (),
) -> Iterator[tuple[str, bool]]:
    """For each field that is set and has a switch: what it needs, and whether it has that.

    `preset` are keys, in lower case, whose values the user did not give. `held` are the inputs that keep
    their values. A driveline file describes its parts whichever a run uses, so those do not count against the
    values `of_driveline`. The tyres in `tyre_files` have all that their fits gave, which is no oversight.
    """
    filled = _filled(model_of(model), values)
    given = {
        f"{name.partition('[')[0]}[1]" if "[" in name else name  # a table's first cell stands for all
        for name in values
        if name.partition("[")[0].lower() not in preset and not name.endswith("_count")
    }
    for each in switched_in(model_of(model)):
        if not given.isdisjoint(each.variables) and each.name.rpartition(".")[0] not in tyre_files:
            yield (
                each.warning(prefix),
                each.acts(filled.__getitem__, () if each.name in of_driveline else held),
            )


def doubts(
    model: AnyModel, values: Mapping[str, float], prefix: str = "", parameters: Any = None
) -> list[str]:
    """What the parameters' `warnings` say of these values. `parameters` is their record, if it is at hand."""
    own = _defaults(model)[0]
    parameters = parameters or with_values(model.parameters, {k: x for k, x in values.items() if k in own})
    scope = Scope(_filled(model, values), values.__contains__, prefix)
    return [str(check) for check in doubtful_values(parameters, scope) if not check.holds]
