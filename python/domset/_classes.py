"""Decorators for the package's own classes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

_T = TypeVar("_T")

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform

    @dataclass_transform(frozen_default=True, eq_default=False)
    def record(cls: type[_T]) -> type[_T]: ...

else:

    def record(cls):
        """A dataclass that only the type checker keeps frozen. A frozen one takes several times as
        long to define and to make, which shows in the import and in small calls."""
        # Without a docstring, `dataclass` would work one out.
        cls.__doc__ = cls.__doc__ or cls.__name__
        return dataclass(cls, eq=False, repr=False)


def public(cls: type[_T]) -> type[_T]:
    """Pickles name a class by its module, and must not depend on the private layout."""
    cls.__module__ = __name__.partition(".")[0]
    return cls


def changed(original: _T, **fields: object) -> _T:
    """As `dataclasses.replace`, for a record with no cached properties, and far quicker."""
    copy = object.__new__(type(original))
    copy.__dict__ = original.__dict__ | fields
    return copy
