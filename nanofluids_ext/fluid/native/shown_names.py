"""Tab and help() list only the names that are meant for users. The others go on working."""

from abc import ABCMeta

_PACKAGE = __name__.partition(".")[0]


def shown_names(owner: type) -> list[str]:
    """Those that a class and its bases list in `_shown`."""
    return sorted({name for one in owner.__mro__ for name in vars(one).get("_shown", ())})


class ShowsItsOwnNames(ABCMeta):
    """The metaclass of a class with a `_shown`. The class of a user who subclasses it shows their names too."""

    def __dir__(cls) -> list[str]:
        of_users = [name for one in cls.__mro__ if not one.__module__.startswith(_PACKAGE) for name in vars(one)]
        return sorted({"__init__", *of_users, *(name for name in shown_names(cls) if hasattr(cls, name))})


def dir_of(instance: object) -> list[str]:
    """What its `__dir__` returns."""
    return sorted({*dir(type(instance)), *shown_names(type(instance))})
