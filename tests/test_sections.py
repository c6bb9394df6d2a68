import pickle
from typing import Literal

import pydantic
import pytest

from ci_explain.sections import Section, field_validator, model_validator, setting


class Part(Section):
    name: str = setting(min_length=1)
    weight: float | None = setting(None, gt=0)
    kind: Literal["a", "b"] = "a"
    codes: dict[str, int | list[int]] = {}  # noqa: RUF012
    words: tuple[str, ...] = setting((), alias="from", max_length=1)


class PydanticPart(pydantic.BaseModel, extra="forbid", allow_inf_nan=False):
    name: str = pydantic.Field(min_length=1)
    weight: float | None = pydantic.Field(None, gt=0)
    kind: Literal["a", "b"] = "a"
    codes: dict[str, int | list[int]] = {}
    words: tuple[str, ...] = pydantic.Field((), alias="from", max_length=1)


class Whole(Section):
    size: int = 1
    parts: list[Part] = []  # noqa: RUF012
    _note: str = ""

    @model_validator(mode="before")
    @classmethod
    def _from_a_number(cls, given):
        return {"size": given} if isinstance(given, int) else given

    @field_validator("parts")
    @classmethod
    def _few(cls, parts, info):
        if len(parts) > info.data["size"]:
            raise ValueError("too many")
        return parts


def outcome(model, given):
    try:
        return model.model_validate(given).model_dump(exclude_defaults=True)
    except pydantic.ValidationError as error:
        return error.errors()


@pytest.mark.parametrize(
    "given",
    [
        {"name": "x", "weight": "2.5", "kind": "a", "codes": {"k": ["1"]}, "from": ["w"]},
        {"name": "", "weight": 0, "kind": "c", "codes": {"k": "x"}, "from": ["v", "w"]},
        {"weight": float("inf"), "words": [], "other": 1},
    ],
)
def test_values_and_faults_are_those_of_pydantic(given):
    assert outcome(Part, given) == outcome(PydanticPart, given)


def test_validators_run_and_a_fault_within_has_its_whole_path():
    assert Whole.model_validate(3) == Whole(size=3) != Whole()
    assert outcome(Whole, {"parts": [{"name": "x"}, {}]})[0]["loc"] == ("parts", 1, "name")
    assert "too many" in outcome(Whole, {"parts": [{"name": "x"}] * 2})[0]["msg"]


def test_a_section_is_frozen_shares_no_default_and_keeps_what_is_private():
    whole = Whole(parts=[{"name": "x", "kind": "b"}])
    whole._note = "kept"
    with pytest.raises(AttributeError, match="frozen"):
        whole.size = 2
    assert Whole().parts is not Whole().parts
    assert pickle.loads(pickle.dumps(whole)) == whole
    other = whole.model_copy(update={"size": 2})
    assert (whole.size, other.size, other._note) == (1, 2, "kept")
    dumped = other.model_dump(exclude_defaults=True, exclude=["parts.name"])
    assert dumped == {"size": 2, "parts": [{"kind": "b"}]}
