"""Sets, dicts and lists that tell their owner when a user edits them in place."""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Self

from abm.errors import InputError


class Watched:
    """A copy or a pickle of one is a plain container, which belongs to nobody."""

    __slots__ = ()
    stands_for: ClassVar[Any]
    owner: Any

    def __init_subclass__(cls, edits: str = "") -> None:
        for name in edits.split():
            setattr(cls, name, _then_telling(getattr(cls.stands_for, name)))

    @classmethod
    def of(cls, owner: Any, items: Iterable[Any]) -> Self:
        """Return one that holds some items."""
        made = cls()
        cls.stands_for.__init__(made, items)
        made.owner = owner
        return made

    def changed(self, before: Any) -> None:
        """Act on an edit. An `InputError` undoes it."""
        raise NotImplementedError

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return self.stands_for, (self.stands_for(self),)

    def __repr__(self) -> str:
        return repr(self.stands_for(self))


def _then_telling(edit: Callable[..., Any]) -> Callable[..., Any]:
    def method(self: Watched, /, *args: Any, **kwargs: Any) -> Any:
        plain = self.stands_for
        before = plain(self)
        result = edit(self, *args, **kwargs)
        try:
            self.changed(before)
        except InputError:
            plain.clear(self)
            plain.__init__(self, before)
            raise
        return result

    return method


_SET_EDITS = """add clear discard pop remove update difference_update intersection_update symmetric_difference_update
    __ior__ __iand__ __isub__ __ixor__"""
_DICT_EDITS = "clear pop popitem setdefault update __setitem__ __delitem__ __ior__"
_LIST_EDITS = "append clear extend insert pop remove __setitem__ __delitem__ __iadd__ __imul__"


class WatchedSet(Watched, set[int], edits=_SET_EDITS):
    """A base for sets."""

    __slots__ = ("owner",)
    stands_for = set


class WatchedDict(Watched, dict[int, Any], edits=_DICT_EDITS):
    """A base for dicts."""

    __slots__ = ("owner",)
    stands_for = dict


class WatchedList(Watched, list[Any], edits=_LIST_EDITS):
    """A base for lists."""

    __slots__ = ("owner",)
    stands_for = list
