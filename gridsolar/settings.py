"""The base of all settings objects. A flag, a recipe key and a keyword argument are three spellings of one field."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, ValidationInfo, field_validator
from pydantic.fields import FieldInfo

from gridsolar.errors import InputError, unknown
from gridsolar.spelling import KEYWORDS, Keyword

__all__ = ["CommaSeparated", "Flag", "Settings", "choices", "flag_of"]


@dataclass(frozen=True)
class Flag:
    """How a field appears on the command line, given in its `Annotated` type. `name` defaults to the field's."""

    metavar: str | None = None
    name: str = ""
    short: str = ""
    repeatable: bool = False


def _split(value: Any) -> Any:
    if isinstance(value, str):
        return tuple(item.strip() for item in value.split(",") if item.strip())
    return value


# Lets a tuple field also be written as "a,b,c".
CommaSeparated = BeforeValidator(_split)


def _by_name(value: Any, setting: str) -> Any:
    """A model, or several, may be given as objects."""
    if type(value) in (list, tuple):
        return type(value)(_by_name(each, setting) for each in value)
    if not (callable(value) and isinstance(name := getattr(value, "name", None), str)):
        return value
    if (family := getattr(value, "family", setting)) == "" or family not in setting:
        raise ValueError(f"{name} is no model for `{setting}`. `gridsolar models` lists them by family.")
    return name


def choices(annotation: Any) -> list[str]:
    """The words that a type allows."""
    if get_origin(annotation) is Literal:
        return [str(choice) for choice in get_args(annotation)]
    return [choice for member in get_args(annotation) for choice in choices(member)]


def flag_of(name: str, field: FieldInfo) -> Flag:
    flag = next((each for each in field.metadata if isinstance(each, Flag)), Flag())
    return Flag(flag.metavar, flag.name or f"--{name.replace('_', '-')}", flag.short, flag.repeatable)


class Settings(BaseModel):
    """Checked and immutable. A field's docstring is its help text. This module must stay quick to import."""

    topic: ClassVar[str] = "Options"  # the heading of its fields in a long --help
    outputs: ClassVar[tuple[str, ...]] = ("output",)  # the fields that name what is written
    arguments: ClassVar[str] = "INPUT... | RECIPE.toml [INPUT...]"  # of a command, as its usage shows them
    example: ClassVar[str] = ""  # a command's arguments, which end its help and which the tests run
    incidental: ClassVar[bool] = False  # whether the fields that this very class brings leave a result as it is
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        arbitrary_types_allowed=True,
        use_attribute_docstrings=True,
        allow_inf_nan=False,
        defer_build=True,
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        cls._enter(cls.__annotations__.keys() & cls.model_fields.keys())

    @classmethod
    def _enter(cls, names: Iterable[str]) -> None:
        """Have messages spell these fields' flags as their keywords."""
        for name in names:
            field = cls.model_fields[name]
            flag = flag_of(name, field).name
            words = {*choices(field.annotation), *(KEYWORDS[flag].words if flag in KEYWORDS else ())}
            KEYWORDS[flag] = Keyword(name, field.annotation is bool, words)

    @field_validator("*", mode="before")
    @classmethod
    def _words_in_any_case(cls, value: Any, info: ValidationInfo) -> Any:
        value = _by_name(value, str(info.field_name))
        word = value.strip().lower() if isinstance(value, str) else None
        return word if word in choices(cls.model_fields[str(info.field_name)].annotation) else value

    @classmethod
    def field_name(cls, key: str) -> str:
        """The field that a key names, be it spelled as the field or as its flag."""
        spelled = key.strip().lower().replace("-", "_")
        for name, field in cls.model_fields.items():
            if spelled in (name, flag_of(name, field).name[2:].replace("-", "_")):
                return name
        raise unknown("setting", key, cls.model_fields)

    @classmethod
    def of(cls, *layers: Mapping[str, Any]) -> Self:
        """Settings from layers of values, later ones overriding earlier ones. None leaves a value as it was."""
        values = {cls.field_name(key): value for layer in layers for key, value in layer.items() if value is not None}
        cls._enter(cls.model_fields)  # `--plane` is `planes` to one function and `plane` to another
        try:
            return cls(**values)
        except ValidationError as error:
            raise InputError(cls._explain(error)) from None

    @classmethod
    def part_of(cls, whole: "Settings") -> Self:
        """This class's fields, taken from settings that include them."""
        return cls.model_construct(**{name: getattr(whole, name) for name in cls.model_fields})

    def deciding(self) -> dict[str, Any]:
        """The values that decide a result, without those that say where and how it is computed."""
        bases: list[Any] = [base for base in type(self).__mro__ if vars(base).get("incidental")]
        return {name: value for name, value in self if not any(name in base.__annotations__ for base in bases)}

    @classmethod
    def _explain(cls, error: ValidationError) -> str:
        fault = error.errors()[0]
        if fault["type"] == "value_error":
            return str(fault["ctx"]["error"])
        name = str(fault["loc"][0])
        flag = flag_of(name, cls.model_fields[name]).name
        if fault["type"] == "missing" and len(fault["loc"]) == 1:
            return f"{flag} is required."
        return f"{flag} cannot be {fault['input']!r}: {fault['msg'].replace('Input should', 'it should')}."
