from ci_explain.engine.rules import Kind
from ci_explain.facts.catalog import Condition
from ci_explain.facts.reasons.choice import tells_of_drivers
from ci_explain.facts.reasons.reason import Reason


def is_told(support, gap_misses=0, shares=(1.0, 0.2)):
    conditions = Condition(0, 5, 5), Condition(1, 5, 5)
    lead = Reason(Kind.AT_LEAST, 1, None, conditions, support, support, 20, 170)
    return tells_of_drivers(lead._replace(gap_misses=gap_misses), shares, 193)


def test_the_points_speak_alone_where_a_rule_is_too_wide_or_rests_on_gaps():
    assert is_told(134) and not is_told(135)
    assert is_told(20, gap_misses=10) and not is_told(20, gap_misses=11)


def test_the_points_speak_alone_where_a_rule_names_no_driver_or_a_contrary_criterion():
    assert not is_told(20, shares=(0.4, 0.2)) and not is_told(20, shares=(1.0, -0.2))
