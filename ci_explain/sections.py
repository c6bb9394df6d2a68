"""Frozen classes of settings that check what they are given.

They are written and used as pydantic's models are, and pydantic's own engine does the checking.
The rest of pydantic is left out, because loading it took a quarter of a small study's run.
"""

import copy
import inspect
from collections.abc import Callable, Collection, Mapping
from functools import cache, partial
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    ClassVar,
    Literal,
    NamedTuple,
    Self,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

from pydantic_core import SchemaValidator, core_schema

Method = TypeVar("Method")
Mode = Literal["before", "after"]

_REQUIRED: Any = object()
_CONFIG = core_schema.CoreConfig(extra_fields_behavior="forbid", allow_inf_nan=False)
_SIMPLE_TYPES = {str: "str", int: "int", float: "float", bool: "bool", Any: "any"}


class Validator(NamedTuple):
    """A function that sees a value before or after its type is checked, and returns it.

    It raises ValueError to refuse the value. It may stand in an `Annotated` type.
    """

    mode: Mode
    function: Callable[..., Any]

    def around(self, schema: Any, *, with_info: bool = False) -> Any:
        call = {"type": "with-info" if with_info else "no-info", "function": self.function}
        return {"type": f"function-{self.mode}", "function": call, "schema": schema}


class _Setting(NamedTuple):
    default: Any
    alias: str | None
    limits: Mapping[str, float]


def setting(default: Any = _REQUIRED, *, alias: str | None = None, **limits: float) -> Any:
    """Describes a field with limits, such as `ge` or `min_length`, or another name in the file."""
    return _Setting(default, alias, limits)


def field_validator(name: str, mode: Mode = "after") -> Callable[[Method], Method]:
    """Marks a class method as a field's `Validator`. With `info`, it sees the fields above."""

    def mark(method: Method) -> Method:
        getattr(method, "__func__", method).validates = name, mode  # type: ignore[union-attr]
        return method

    return mark


def model_validator(mode: Mode) -> Callable[[Method], Method]:
    """Marks a `Validator` of the whole: a class method "before", or a plain method "after"."""
    return field_validator("", mode)


class Section:
    """Each annotated name is a field. One that starts with _ is private, and may be set later."""

    # The engine sets these on each object that it makes.
    __slots__ = (
        "__dict__",
        "__pydantic_extra__",
        "__pydantic_fields_set__",
        "__pydantic_private__",
    )
    model_fields: ClassVar[dict[str, _Setting]] = {}

    def __init_subclass__(cls) -> None:
        cls.model_fields = dict(cls.model_fields)
        for name in inspect.get_annotations(cls):
            if not name.startswith("_"):
                given = vars(cls).get(name, _REQUIRED)
                cls.model_fields[name] = given if isinstance(given, _Setting) else setting(given)

    def __init__(self, **given: Any) -> None:
        vars(self).update(vars(self.model_validate(given)))

    @classmethod
    def model_validate(cls, given: Any) -> Self:
        """Makes a section of a dictionary, or raises a ValidationError with all its faults."""
        section: Self = _section_validator(cls).validate_python(given)  # type: ignore[arg-type]
        return section

    def model_copy(self, *, update: Mapping[str, Any]) -> Self:
        """Returns a copy with some fields changed. Nothing is checked."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), **update)
        return other

    @classmethod
    def model_construct(cls, **given: Any) -> Self:
        """Makes a section of these fields and the defaults. Nothing is checked."""
        defaults = {name: copy.copy(field.default) for name, field in cls.model_fields.items()}
        return object.__new__(cls).model_copy(update=defaults | given)

    def as_written(self) -> dict[str, Any]:
        """Returns the keys and values that a file has for it."""
        return {name: getattr(self, name) for name in self.model_fields}

    def model_dump(
        self, *, exclude_defaults: bool = False, exclude: Collection[str] = ()
    ) -> dict[str, Any]:
        """Returns it as plain data. The keys to `exclude` are dotted, as "data.path"."""
        dumped = {}
        for key, value in self.as_written().items():
            is_default = key in self.model_fields and value == self.model_fields[key].default
            if key not in exclude and not (exclude_defaults and is_default):
                inner = [path.partition(".")[2] for path in exclude if path.startswith(f"{key}.")]
                dumped[key] = _dump(value, exclude_defaults=exclude_defaults, exclude=inner)
        return dumped

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"{type(self).__name__} is frozen, so {name} cannot be set.")
        super().__setattr__(name, value)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(tuple(getattr(self, name) for name in self.model_fields))

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in self.model_fields)
        return f"{type(self).__name__}({fields})"


def _dump(value: Any, **options: Any) -> Any:
    if isinstance(value, Section):
        return value.model_dump(**options)
    if isinstance(value, dict):
        return {key: _dump(item, **options) for key, item in value.items()}
    return [_dump(item, **options) for item in value] if isinstance(value, list) else value


def validator_of(annotation: Any) -> SchemaValidator:
    """Returns what checks values of a type that is no section, such as a list of numbers."""
    return SchemaValidator(_schema(annotation))


@cache
def _section_validator(section: type[Section]) -> SchemaValidator:
    names = dict.fromkeys(name for base in reversed(section.__mro__) for name in vars(base))
    methods = [getattr(section, name) for name in names]
    marked = [method for method in methods if hasattr(method, "validates")]

    def checked(schema: Any, name: str, *modes: Mode) -> Any:
        for method in marked:
            field, mode = method.validates
            if field == name and mode in modes:
                with_info = "info" in inspect.signature(method).parameters
                schema = Validator(mode, method).around(schema, with_info=with_info)
        return schema

    types, fields = get_type_hints(section, include_extras=True), {}
    for name, (default, alias, limits) in section.model_fields.items():
        schema = checked(_schema(types[name], **limits), name, "before", "after")
        if default is not _REQUIRED:
            own_copy = partial(copy.copy, default)
            schema = core_schema.with_default_schema(schema, default_factory=own_copy)
        fields[name] = core_schema.model_field(schema, validation_alias=alias)
    given = checked(core_schema.model_fields_schema(fields), "", "before")
    whole = checked(core_schema.model_schema(section, given, config=_CONFIG), "", "after")
    return SchemaValidator(whole)


def _schema(annotation: Any, **limits: float) -> Any:
    """Describes a type to the engine."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return parts[1].around(_schema(parts[0], **limits))
    if origin in (Union, UnionType):
        choices = [_schema(part, **limits) for part in parts if part is not NoneType]
        schema = core_schema.union_schema(choices)
        return core_schema.nullable_schema(schema) if NoneType in parts else schema
    if origin is Literal:
        return core_schema.literal_schema(list(parts))
    if origin is dict:
        return core_schema.dict_schema(*map(_schema, parts))
    if origin is tuple:
        return {**core_schema.tuple_variable_schema(_schema(parts[0])), **limits}
    if origin in (list, frozenset):
        return {"type": origin.__name__, "items_schema": _schema(parts[0]), **limits}
    if annotation in _SIMPLE_TYPES:
        return {"type": _SIMPLE_TYPES[annotation], **limits}
    return core_schema.no_info_plain_validator_function(annotation.model_validate)
