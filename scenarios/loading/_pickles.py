"""Pickles that have the same bytes in every process, so that a sweep's journal knows them again."""

import io
import pickle
import sys
from typing import Any

from ...files.errors import InputError


class SetsInOrder(pickle.Pickler):
    """A set's own order changes with Python's hash seed."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._sets: dict[int, tuple[int, object]] = {}

    def persistent_id(self, value: Any) -> Any:
        if type(value) is frozenset:
            return None, sorted(value, key=repr)
        if type(value) is set:  # numbered, as two names for one must stay one
            return self._sets.setdefault(id(value), (len(self._sets), value))[0], sorted(value, key=repr)
        return None


class _Unpickler(pickle.Unpickler):
    def __init__(self, content: bytes) -> None:
        super().__init__(io.BytesIO(content))
        self._sets: dict[int, set[Any]] = {}

    def persistent_load(self, pid: Any) -> Any:
        number, items = pid
        return frozenset(items) if number is None else self._sets.setdefault(number, set(items))


def unpickled(content: bytes) -> Any:
    return _Unpickler(content).load()


def pickled_with_code(function: Any, same_enums: bool) -> bytes:
    """Not by its name: a sweep's journal must see an edit, and workers lack the file.

    cloudpickle gives each class a random id, by which it hands back the one that it has seen. With no id,
    each copy has classes of its own. With `same_enums` its enumerations stay those of the caller.
    """
    import cloudpickle

    places_of_ids = {"_make_skeleton_class": 4, "_make_skeleton_enum": None if same_enums else 5}

    class Pickler(SetsInOrder, cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            found: Any = super().reducer_override(value)
            if found is NotImplemented or not (place := places_of_ids.get(found[0].__name__)):
                return found
            return found[0], (*found[1][:place], None, *found[1][place + 1 :]), *found[2:]

    module = sys.modules.get(getattr(getattr(function, "func", function), "__module__", None) or "")
    by_value = module and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
    if by_value:
        cloudpickle.register_pickle_by_value(module)
    try:
        Pickler(file := io.BytesIO()).dump(function)
    except Exception as error:  # whatever its objects raise
        raise InputError(f"each run gets a copy of it, but it cannot be copied: {error}") from None
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(module)
    return file.getvalue()
