"""The verbs as methods of `Graph` and of the DataFrame and LazyFrame namespaces."""

from __future__ import annotations

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from .._options.aliases import Ids
from .._options.docstrings import with_options
from .catalog import VERBS, options_of
from .typed import Result, TypedVerbs
from .verb import Verb

Class = TypeVar("Class", bound=type)


class Verbs(TypedVerbs[Result], ABC):
    """Decorate a subclass with `with_verbs`."""

    @abstractmethod
    def _ask(self, verb: str, options: Mapping[str, Any]) -> Result: ...


def with_verbs(*, describes_table: bool) -> Callable[[Class], Class]:
    """Give a class a method for each verb, with the options that it takes in its signature and docstring."""

    def add_verbs(cls: Class) -> Class:
        for name, verb in VERBS.items():
            options = [option for option in options_of(name).values() if describes_table or option.group != "table"]
            setattr(cls, name, with_options(options)(_method(verb, cls)))
        return cls

    return add_verbs


def _method(verb: type[Verb], cls: type) -> Any:
    def method(self: Verbs[Result], /, *by_position: Any, **options: Any) -> Result:
        if len(by_position) + (verb.subject in options) > 1:
            raise TypeError(f"`{verb.name}` takes `{verb.subject}` once, and every other option by name")
        return self._ask(verb.name, {verb.subject: by_position[0] if by_position else None, **options})

    method.__name__, method.__qualname__ = verb.name, f"{cls.__name__}.{verb.name}"
    method.__module__, method.__doc__ = cls.__module__, verb.__doc__
    method.__annotations__ = {verb.subject: Ids, "return": Result}
    either_way = inspect.Parameter.POSITIONAL_OR_KEYWORD
    subject = inspect.Parameter(verb.subject, either_way, default=None, annotation="Ids")
    signature = inspect.Signature([inspect.Parameter("self", either_way), subject], return_annotation="Result")
    method.__signature__ = signature  # type: ignore[attr-defined]
    return method
