"""Numbers and levels as records hold them."""

from ci_explain.study.measures import Criterion


def json_value(value: str | float) -> str | float:
    if isinstance(value, str):
        return value
    return int(value) if value % 1 == 0 and abs(value) < 1e15 else float(f"{value:.12g}")


def as_in_the_file(criterion: Criterion, value: float) -> str | float:
    """Returns an oriented value as the table's cell holds it."""
    return criterion.scale[int(value)] if criterion.scale else json_value(criterion.sign * value)
