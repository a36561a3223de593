"""Passing a named tuple by reference in compiled code.

numba passes a tuple member by member. For one of thirty arrays, handed down through small functions,
that makes compiling several times slower. A reference reads like the tuple itself.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, lower_getattr_generic, models, register_model


class Reference(types.Type):
    """The numba type of a pointer to a named tuple."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        """Keep the names of compiled functions short."""
        return f"Reference{self.target.instance_class.__name__}", ()

    def member(self, name: str) -> Any:
        """Return the type of a member. A named tuple within is reached by reference too."""
        member = self.target[self.target.fields.index(name)]
        return Reference(member) if isinstance(member, types.BaseNamedTuple) else member


@register_model(Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _Members(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return reference.member(name) if name in reference.target.fields else None


@lower_getattr_generic(Reference)
def _read_member(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    place = cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name))
    return place if isinstance(reference.member(name), Reference) else builder.load(place)


@intrinsic
def by_reference(_: Any, value: Any) -> Any:
    """Return a reference to a named tuple, good until the calling function returns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return Reference(value)(value), generate


@intrinsic(prefer_literal=True)
def put(_: Any, reference: Any, name: Any, value: Any) -> Any:
    """Replace a member of the named tuple behind a reference. The tuple that Python has stays as it is."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        place = cgutils.gep_inbounds(builder, arguments[0], 0, reference.target.fields.index(name.literal_value))
        builder.store(arguments[2], place)

    return types.void(reference, name, reference.member(name.literal_value)), generate
