"""The quick way to read a column of numbers agrees with the careful one."""

from hypothesis import example, given
from hypothesis import strategies as st

from ci_explain.tables.numbers import read_bare_numbers, read_numbers

CELLS = st.from_regex(r"-?[0-9]{1,4}(\.[0-9]{1,4})?", fullmatch=True) | st.sampled_from(["1,5", ""])


@given(st.lists(CELLS, max_size=4), st.sampled_from(["", ".", ","]))
@example(["1.500", "2.250"], "")
@example(["1.500", "2.25", "-0"], "")
def test_bare_numbers_are_read_as_any_others_or_left_to_the_careful_way(cells, declared):
    if (quick := read_bare_numbers(cells, declared)) is not None:
        assert (quick, {}) == read_numbers(cells, declared, lambda cell: "")


def test_a_point_that_may_mark_thousands_needs_a_cell_that_proves_it():
    assert read_bare_numbers(["1.500", "2.250"], "") is None
    assert read_bare_numbers(["1.500", "2.25"], "") == {"1.500": 1.5, "2.25": 2.25}
