"""Reads a table as an index: a class or score, and the columns that explain it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ci_explain.arrays import Floats
from ci_explain.caching import cached_property
from ci_explain.draft import words
from ci_explain.draft.index import left_out, rows
from ci_explain.draft.index.criteria import (
    DirectedColumn,
    direct_criteria,
    set_criteria,
    set_measure,
)
from ci_explain.draft.index.direction import outcome_direction, reversed_rank_doubt
from ci_explain.draft.index.outcome import (
    classes_cut_from,
    outcome_doubt,
    outcome_notice,
    possible_outcomes,
    weigh_outcomes,
)
from ci_explain.draft.index.restating import is_copy
from ci_explain.draft.index.weights import COMPUTED, computed_index, set_weights
from ci_explain.draft.inspection.dictionary import with_dictionary
from ci_explain.draft.inspection.levels import class_order, positions
from ci_explain.draft.inspection.long_layout import widen
from ci_explain.draft.inspection.opening import Hints
from ci_explain.draft.inspection.outline import TableOutline
from ci_explain.draft.inspection.profile import (
    A_RANK,
    AN_IDENTIFIER,
    UNREADABLE,
    ColumnProfile,
    with_rows,
)
from ci_explain.draft.plan import Plan
from ci_explain.draft.scales.matching import scale_suggestions
from ci_explain.draft.tree.branches import Branches, branches_of
from ci_explain.draft.tree.pillars import ParentLinks, find_pillars
from ci_explain.draft.units import settings
from ci_explain.draft.units.codes import find_codes
from ci_explain.draft.units.country_codes import find_country_codes, set_country_codes
from ci_explain.draft.units.ids import find_groups
from ci_explain.draft.units.roster import index_roster
from ci_explain.draft.units.rows import span_to_state
from ci_explain.errors import InputError, quoted_names
from ci_explain.notices import Notice
from ci_explain.study.agreement import rank_agreement
from ci_explain.study.spec import MAX_CRITERIA
from ci_explain.tables.cells import cell_text, quoted

_MOST_CELLS_READ_BACK = 300_000
_NAMED_CELLS = 3


class IndexCandidate:
    """Finds the units at once, and searches for pillars only if it is chosen."""

    def __init__(self, table: TableOutline, hints: Hints) -> None:
        self.table, self._hints, self._origin = table, hints, table.grid.name
        self._long = widen(table, unit=hints.unit, outcome=hints.outcome)
        self._wide = wide = with_dictionary(self._long.table if self._long else table)
        declared = (name for name, said in wide.descriptions.items() if said.role == "decision")
        outcome = hints.outcome or next(declared, "")
        unit = self._long.unit if self._long else hints.unit
        self._given = given = wide.place_of(outcome) if outcome else None
        ids = wide.place_of(unit) if unit else None
        if given is not None and given == ids:
            self._refuse(wide.names[given], "names the units, so it cannot be the outcome")
        self._roster = roster = index_roster(wide, unit=ids, outcome=given)
        self._ruled_out = left_out.companions(
            roster.rest, "" if given is None else wide.names[given]
        )
        self._ruled_out |= dict.fromkeys(find_codes(roster.columns), AN_IDENTIFIER)
        self._open = [column for column in roster.rest if column.place not in self._ruled_out]
        self._years = left_out.years_across(self._open)
        self._usable = possible_outcomes(self._open, self._origin) if given is None else []

    @cached_property
    def merit(self) -> float:
        given = [] if self._given is None else [self._roster.columns[self._given]]
        usable = self._usable or [*given, *(c for c in self._open if not (c.unfit or c in given))]
        options = weigh_outcomes(usable, self._open, ParentLinks({}))
        best = next((o for o in options if self._given in (None, o.column.place)), None)
        return (best.merit if best else 0) - 0.6 * bool(self._years) - 0.3 * (not self._roster.ids)

    @cached_property
    def _tree(self) -> ParentLinks:
        return find_pillars([] if self._years else self._open)

    def fill(self, plan: Plan, fault: str) -> None:
        roster, (outcome, doubt) = self._roster, self._choose_outcome()
        if not outcome.known:
            self._refuse(outcome.name, "has no values")
        if len(outcome.all_levels) == 1:
            self._refuse(outcome.name, "has one value throughout, so there is nothing to explain")
        classes = class_order(outcome, [c for c in self._open if c is not outcome and not c.unfit])
        values = positions(outcome, classes) if classes else outcome.numbers
        branches = self._branches(outcome, values)
        score = _score_behind(outcome, branches) if classes else None
        unused = [roster.columns[place] for place in branches.left_out]
        groups = find_groups([column for column in unused if column not in branches.twins])
        codes = find_country_codes(roster, unused)
        used = [c for c in (outcome, score, *branches.criteria) if c and c.place != COMPUTED]
        settings.set_title(plan, self.table, self._hints.languages)
        names = self._set_rows(plan, used, groups, codes, fault)
        rows.mark_likely_aggregate(plan, roster, branches.criteria, values)
        plan.doubts += self._wide.dictionary_doubts

        if outcome.place != COMPUTED:
            remark = "CONFIRM: the class or score to explain." if self._given is None else ""
            plan.outcome.set("column", names[outcome.place], plan.doubt(doubt) or remark)
        plan.outcome.set("score", score and names[score.place], "The classes are cut from it.")
        directed = self._direct_outcome(plan, outcome, classes, values, branches)
        self._set_outcome(plan, directed)
        criteria = direct_criteria(branches, directed.merit, roster.columns)
        set_criteria(plan, criteria, branches, names)
        if score or not classes:
            sign = -1 if rank_agreement((score or outcome).numbers, directed.merit) < 0 else 1
            tops = [each for each in criteria if each.column in branches.tops]
            set_weights(plan, score or outcome, tops, sign, names)
        rest = [column for column in roster.rest if column not in (*groups, codes, score)]
        self._set_left_out(plan, branches, rest)
        plan.doubts += scale_suggestions(self.table)
        if not (roster.period or self._long) and len(values) * len(used) > _MOST_CELLS_READ_BACK:
            plan.unread_units = len(values) if classes else len(outcome.known)
            plan.doubt(Notice("The table is large: run check to see how it is read."))

    def _refuse(self, column: str, problem: str) -> None:
        text = f'{self._origin}: column "{column}" {problem}.'
        raise InputError(outcome_notice(text, "Name another", column))

    def _choose_outcome(self) -> tuple[ColumnProfile, Notice | None]:
        columns = self._roster.columns
        if self._given is not None:
            return columns[self._given], None
        if computed := computed_index(self._open):
            outside = (
                c.place
                for c in self._open
                if not (c.unfit or (c.description.levels_up and c.is_numeric))
            )
            self._ruled_out |= dict.fromkeys(outside, "the dictionary gives it no weight")
            return computed, None
        if self._years:
            latest = max(self._years, key=lambda column: column.name)
            problem = f'The columns are years, so the draft explains "{latest.name}" by the others.'
            mend = "To explain an index by its parts, use a table with a column for each part."
            return latest, Notice(problem, mend, column=latest.name, setting="outcome.column")
        best, *rest = weigh_outcomes(self._usable, self._open, self._tree)
        score = columns[best.column.place]
        outcome = classes_cut_from(score, self._usable) or score
        if self._long and outcome is score and not best.is_vouched_for:
            problem = (
                "The table seems to have no outcome: nothing in it is an overall score or class. "
                f'So that it runs, the draft explains "{score.name}" by the rest.'
            )
            return score, outcome_notice(
                problem, "Add your index, or name an indicator", score.name
            )
        own = {outcome.place, *self._tree.below(score.place)}
        rivals = [option for option in rest if option.column.place not in own]
        return outcome, outcome_doubt(outcome.name, best, rivals)

    def _branches(self, outcome: ColumnProfile, values: Floats) -> Branches:
        tree, rated = self._tree, ~np.isnan(values)
        if rated.mean() < 0.7 and not tree.parts_of(outcome.place) and not self._years:
            tree = find_pillars(with_rows(self._open, np.flatnonzero(rated).tolist()))
        if tree.above(outcome.place) and not tree.parts_of(outcome.place):
            # A ratio passes for a part of its numerator, which is the product of the other two.
            tree = find_pillars([column for column in self._open if column is not outcome])
        others = [c for c in self._roster.rest if c is not outcome and (c.known or c.name)]
        sizes = {column.place for column in others if column.is_head_count}
        parts = {part for part in tree.links if tree.above(part)[-1] not in sizes}
        reasons = left_out.reasons_to_leave_out(
            others, outcome, values, known=self._ruled_out, parts=parts
        )
        branches = branches_of(
            tree,
            [column for column in others if column.place not in reasons],
            outcome=outcome,
            values=values,
            twins=[column for column in others if reasons.get(column.place) == left_out.RESTATES],
        )
        branches = replace(branches, left_out=reasons | branches.left_out)
        if not branches.criteria:
            why = "; ".join(f'"{c.name}": {branches.left_out[c.place]}' for c in others[:5])
            problem = f"{self._origin} has no column that can be a criterion ({why})."
            raise InputError(Notice(problem, "Add one."))
        if (tops := len(branches.tops)) > MAX_CRITERIA:
            problem = (
                f"{self._origin} has {tops:,} columns that could be criteria, and a study takes "
                f"{MAX_CRITERIA}."
            )
            raise InputError(
                Notice(problem, "Save a copy with only those that make up the outcome.")
            )
        return branches

    def _set_rows(
        self,
        plan: Plan,
        used: Sequence[ColumnProfile],
        groups: Sequence[ColumnProfile],
        codes: ColumnProfile | None,
        fault: str,
    ) -> Sequence[str]:
        """Sets `[data]` and `[unit]`, and returns what the study calls each column."""
        roster, table = self._roster, self.table
        places = [*(column.place for column in (*used, *groups, codes) if column), *roster.taken]
        own_names = None if self._long else settings.set_column_names(plan, table, places)
        names = own_names or self._wide.names
        remark = "CONFIRM: the units, without notes or aggregates."
        if roster.rows_beyond_limit:
            count = len(roster.rows)
            problem = (
                f"Rules can be drawn from {count:,} units at most, so the draft takes the first "
                f"of the {count + roster.rows_beyond_limit:,}."
            )
            mend = "If the table is sorted, choose a fair sample with rows or where."
            remark = plan.doubt(Notice(problem, mend, setting="data.rows"))
        span = span_to_state(table, table.rows if self._long else roster.rows, bool(own_names))
        plan.data.set("rows", span, remark)
        rows.set_periods(plan, roster, used, names, long=self._long, fault=fault)
        settings.set_unit(plan, roster, names, self._hints.languages)
        if codes:
            set_country_codes(plan, roster, names[codes.place])
        rows.set_notation(plan, roster, used)
        remark = "CONFIRM: a sheet compares a unit with others of its group."
        plan.unit.set("groups", [names[column.place] for column in groups], remark)
        return names

    def _direct_outcome(
        self,
        plan: Plan,
        outcome: ColumnProfile,
        classes: list[str],
        values: Floats,
        branches: Branches,
    ) -> DirectedColumn:
        scores = [values, *(twin.numbers for twin in branches.twins if twin.is_numeric)]
        ranks = [
            column
            for column in self._open
            if column.unfit == A_RANK and len(column.known_numbers) > 3 and column is not outcome
            if any(is_copy(column.numbers, score) for score in scores)
        ]
        found = outcome_direction(
            outcome,
            values,
            twins=[*branches.twins, *ranks],
            criteria=branches.criteria,
            title=words.plain_words(f"{self.table.title} {self.table.grid.sheet}"),
        )
        remark = plan.doubt(found.doubt) or found.remark
        names = self._roster.names or self._roster.ids
        plan.doubt(reversed_rank_doubt(self._open, found.sign * values, names))
        if classes:
            remark = re.sub(r"^CONFIRM: ", "CONFIRM: worst first; ", remark) or "Worst first."
        return DirectedColumn(outcome, found.sign, classes[:: found.sign], remark)

    def _set_outcome(self, plan: Plan, outcome: DirectedColumn) -> None:
        section = plan.outcome
        set_measure(section, outcome)
        if not outcome.scale:
            section.comment("To explain classes instead of each score, add these two lines:")
            section.offer("quantiles", 4, "Or your own cuts = [...], ascending.")
            section.offer("scale", ["Low", "Medium", "High", "Very high"])
        if outcome.column.place != COMPUTED and (blanks := int(np.isnan(outcome.merit).sum())):
            remark = f'CONFIRM: rows with no outcome ({blanks}): "assign" or "skip".'
            section.set("blank", "assign" if outcome.scale or self._years else "skip", remark)

    def _set_left_out(
        self, plan: Plan, branches: Branches, columns: Sequence[ColumnProfile]
    ) -> None:
        """Keeps each unused column in the file as a comment, and names those that may be wanted."""
        unsure: dict[str, list[str]] = {}
        for column in (column for column in columns if column.place in branches.left_out):
            section, reason = plan.add_section(), branches.left_out[column.place]
            if not column.name:
                section.comment(f"Column {column.place + 1} is left out: {reason}.")
                continue
            is_unsure = reason.startswith(left_out.UNSURE)
            if reason.startswith(UNREADABLE):
                plan.doubt(self._unreadable_doubt(column))
            elif is_unsure:
                unsure.setdefault(reason, []).append(column.name)
            section.comment(f"Left out: {reason}." + (" CONFIRM" if is_unsure else ""))
            section.comment("[[criteria]]")
            section.offer("column", column.name)
        for reason, names in unsure.items():
            problem = f"Left out {quoted_names(names)}: {reason}."
            plan.doubt(Notice(problem, column=names[0], setting="criteria"))

    def _unreadable_doubt(self, column: ColumnProfile) -> Notice:
        table, cells = self.table, column.unreadable_cells
        # A long table has its values in another column than the wide one that is made of it.
        own = slice(None) if self._long else slice(column.place, column.place + 1)
        named = []
        for text in map(cell_text, cells[:_NAMED_CELLS]):
            found = [row for row in table.rows if text in map(cell_text, table.grid.rows[row][own])]
            named.append(quoted(text) + (f" in {table.grid.numbered(found)}" if found else ""))
        return Notice(
            f'Left out "{column.name}": {UNREADABLE}, such as {"; ".join(named)}.',
            "To keep the column, mend them in the table and draft again.",
            column=column.name,
            setting="criteria",
        )


def _score_behind(classes: ColumnProfile, branches: Branches) -> ColumnProfile | None:
    scores = (c for c in branches.twins if c.is_numeric and len(c.levels) > len(classes.levels))
    restating = [c for c in scores if branches.left_out.get(c.place) == left_out.RESTATES]
    return next((column for column in restating if not column.described(words.BAND)), None)
