"""Results that an object keeps for as long as it lives."""

from collections.abc import Callable, Hashable, Sequence
from functools import wraps
from typing import Any, TypeVar, cast

MOST_KEPT = 2000
_MISSING = object()
Method = TypeVar("Method", bound=Callable[..., Any])


def memoized(method: Method) -> Method:
    """Makes a method keep its results, by its positional arguments, in a dict on the object.

    Unlike with `lru_cache`, the results go when the object does, and the object can be pickled.
    A function keeps them on its first argument.
    """
    attribute = f"_results_of_{method.__name__}"

    @wraps(method)
    def lookup(self: object, *arguments: Hashable) -> object:
        if (results := getattr(self, attribute, None)) is None:
            results = vars(self)[attribute] = {}
        if (result := results.get(arguments, _MISSING)) is not _MISSING:
            return result
        if len(results) >= MOST_KEPT:
            results.clear()
        result = results[arguments] = method(self, *arguments)
        return result

    return cast(Method, lookup)


def memoized_for_each(method: Method) -> Method:
    """Is like `memoized`, for a method that turns a list of keys into a list of their results."""
    attribute = f"_results_of_{method.__name__}"

    @wraps(method)
    def lookup(self: object, keys: Sequence[Hashable]) -> list[object]:
        results = vars(self).get(attribute)
        if results is None or len(results) >= MOST_KEPT:
            results = vars(self)[attribute] = {}
        if fresh := [key for key in dict.fromkeys(keys) if key not in results]:
            results.update(zip(fresh, method(self, fresh), strict=True))
        return [results[key] for key in keys]

    return cast(Method, lookup)
