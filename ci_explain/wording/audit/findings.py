"""What the audit found, as paragraphs of plain sentences."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import median_high

from ci_explain.facts.audit.coherence import FEWEST_PAIRED, WEAK, Correlation, Member
from ci_explain.facts.audit.shape import LEAST_COVERAGE, LEAST_UNIT_COVERAGE
from ci_explain.facts.audit.trials import FIRM_SHARE, NOISE, TRIALS, Trials
from ci_explain.wording.index.findings import percent
from ci_explain.wording.ranks import rank_text
from ci_explain.wording.unit.explanation import UnitWording

MOST_NAMED = 3
MISMATCH = 1.5
"""A share of the variance that is this many times its weight, or the reverse, is worth a word."""
NOTABLE_SHARE = 0.05
FOR_ITEMS = {
    "audit.others": "audit.items.others",
    "audit.whole": "audit.items.whole",
    "audit.coverage.criteria": "audit.items.coverage",
    "audit.coherence.none": "audit.items.coherent",
    "audit.coherence.more_weak": "audit.items.more_weak",
    "audit.table.criteria": "audit.items.table",
    "audit.table.criterion": "audit.items.item",
    "audit.note.correlation": "audit.items.correlation",
}


class AuditFindings:
    """Each method yields the sentences of one paragraph."""

    def __init__(self, wording: UnitWording) -> None:
        self.words, self.say, self.audit = wording.words, wording.say, wording.known.audit
        self._nodes, self._spec = wording.nodes, wording.fitted.spec
        self._ranks = wording.known.ranks
        self._ids = wording.fitted.study.units.ids
        self.names_units = bool(self._ids) and not self.words.confidential

    def key(self, key: str) -> str:
        """Returns the key of a phrase, or of its fellow for a summed scale."""
        return FOR_ITEMS.get(key, key) if self._spec.outcome.sum else key

    def percent(self, share: float) -> str:
        """Returns a percentage. A share from 0 to 1 is never rounded to either end."""
        if 0 <= share <= 1:
            return percent(self.words, round(share * 100_000), 100_000)
        return self.say.number(round(100 * share))

    def label(self, node: int) -> str:
        return self._nodes[node].label.inline

    def labels(self, nodes: Sequence[int]) -> str:
        named = nodes if len(nodes) <= MOST_NAMED + 1 else nodes[:MOST_NAMED]
        rest = (
            [self.say(self.key("audit.others"), len(nodes) - len(named))] if named != nodes else []
        )
        return self.say.join([*map(self.label, named), *rest])

    def member(self, member: Member) -> str:
        if not member:
            return self.say(self.key("audit.whole"))
        if len(member) == 1:
            return self.label(member[0])
        for subscale in self._spec.subscales:
            if tuple(self._spec.items_of(subscale)) == member:
                return subscale.label or subscale.name
        return self.say("audit.group", labels=self.labels(member))

    def rank(self, row: int) -> str:
        rank = self._ranks.rank(*self.audit.study.units.scores[row].tolist())
        return rank_text(self.say, rank, total=False) if rank else ""

    def by_id(self, rows: Iterable[int]) -> list[int]:
        return sorted(rows, key=self._ids.__getitem__)

    def _names(self, rows: Sequence[int]) -> str:
        named = rows if len(rows) <= MOST_NAMED + 2 else rows[:MOST_NAMED]
        rest = [self.say("unit.others", len(rows) - len(named))] if named != rows else []
        return self.say.join_names([*map(self.words.name_of, named), *rest])

    def widest(self) -> list[int]:
        """Returns the rows by their intervals, the widest first."""
        found = self.audit.firmness
        return sorted(self.by_id(found), key=lambda row: (-found[row].width, found[row].rank))

    def ranks(self) -> Iterator[str]:
        say, found = self.say, self.audit.firmness
        if not (trials := self.audit.trials):
            return
        yield say("audit.ranks.tried", trials=say.number(TRIALS), percent=self.percent(NOISE))
        moves = [
            max(abs(each.rank - each.rank_low), abs(each.rank_high - each.rank))
            for each in found.values()
        ]
        if not any(moves):
            yield say("audit.ranks.fixed")
            return
        yield say("audit.ranks.typical", median_high(moves))
        wide = sum(each.width >= trials.wide for each in found.values())
        yield say("audit.ranks.wide", wide, places=say.number(trials.wide))
        if not self.names_units:
            return
        least_firm = found[row := self.widest()[0]]
        if least_firm.width > 1:
            yield say(
                "audit.ranks.widest",
                unit=self.words.name_of(row),
                rank=self.rank(row),
                low=say.ordinal(least_firm.rank_low),
                high=say.ordinal(least_firm.rank_high),
            )
        yield from self._first_place()

    def _first_place(self) -> Iterator[str]:
        found = self.audit.firmness
        leaders = [row for row in found if found[row].rank == 1]
        rivals = [row for row in found if found[row].rank_low == 1 < found[row].rank]
        if len(leaders) != 1:
            return
        leader = self.words.name_of(leaders[0])
        if rivals:
            rivals = sorted(self.by_id(rivals), key=lambda row: found[row].rank)
            yield self.say("audit.ranks.contested", unit=leader, units=self._names(rivals))
        elif found[leaders[0]].rank_high == 1:
            yield self.say("audit.ranks.leader", unit=leader)

    def classes(self) -> Iterator[str]:
        found = self.audit.firmness
        shares = {row: s for row in found if (s := found[row].class_share) is not None}
        if not shares:
            return
        doubtful = [row for row in shares if found[row].class_in_doubt]
        yield self.say("audit.classes.doubtful", len(doubtful), percent=self.percent(FIRM_SHARE))
        if doubtful and self.names_units:
            rows = sorted(self.by_id(doubtful), key=shares.__getitem__)
            yield self.say("audit.classes.named", units=self._names(rows[:MOST_NAMED]))

    def what_matters(self) -> Iterator[str]:
        say, found = self.say, self.audit.importance
        tops = {j: found[j] for j in range(len(self._spec.criteria)) if j in found}
        shares = {j: s for j, each in tops.items() if (s := each.variance_share) is not None}
        if len(shares) > 1:
            excess = {j: shares[j] - tops[j].weight for j in shares}
            most = _sole_largest(shares)
            furthest = max(excess, key=lambda j: round(abs(excess[j]), 9))
            smaller, larger = sorted([shares[furthest], tops[furthest].weight])
            told = {} if most is None else {most: "most"}
            if larger >= max(MISMATCH * smaller, NOTABLE_SHARE) and furthest != most:
                told[furthest] = "more" if excess[furthest] > 0 else "less"
            for j, key in told.items():
                yield say(
                    f"audit.matters.{key if shares[j] >= 0 else 'against'}",
                    label=self.label(j),
                    weight=self.percent(tops[j].weight),
                    share=self.percent(shares[j]),
                )
        shifts = {j: each.rank_shift for j, each in found.items() if each.rank_shift}
        if (most := _sole_largest(shifts)) is not None and (places := round(shifts[most], 1)):
            yield say("audit.matters.shift", places, label=self.label(most))

    def coverage(self) -> Iterator[str]:
        say, shapes, rows = self.say, self.audit.shapes, self.audit.sparse_units
        if all(shape.coverage == 1 for shape in shapes):
            yield say("audit.coverage.complete")
            return
        sparse = [j for j, shape in enumerate(shapes) if shape.is_sparse]
        lowest = min(shape.coverage for shape in shapes)
        least = self.percent(LEAST_COVERAGE if sparse else _floored(lowest))
        yield say(
            self.key("audit.coverage.criteria"),
            len(sparse),
            labels=self.labels(sparse),
            percent=least,
        )
        lowest = float(self.audit.unit_coverage.min())
        least = self.percent(LEAST_UNIT_COVERAGE if rows else _floored(lowest))
        if rows and self.names_units:
            names = self._names(self.words.by_name(rows))
            yield say("audit.coverage.named", len(rows), units=names, percent=least)
        else:
            yield say("audit.coverage.units", len(rows), percent=least)

    def outliers(self) -> Iterator[str]:
        say, shapes = self.say, self.audit.shapes
        flagged = [j for j, shape in enumerate(shapes) if shape.has_outliers]
        if flagged:
            yield say("audit.outliers.found", len(flagged), labels=self.labels(flagged))
        elif not self._spec.outcome.sum and any(each.skewness is not None for each in shapes):
            yield say("audit.outliers.none")
        if len(flagged) <= MOST_NAMED:
            yield from (self.outliers_of(j) for j in flagged)
        if constant := [j for j, shape in enumerate(shapes) if shape.is_constant]:
            yield say("audit.outliers.constant", len(constant), labels=self.labels(constant))

    def outliers_of(self, node: int) -> str:
        shape, label = self.audit.shapes[node], self.label(node)
        rows = shape.outliers
        if shape.has_long_tail and not (rows and self.names_units):
            return self.say("audit.outliers.tail", label=label)
        if not self.names_units:
            return self.say("audit.outliers.counted", len(rows), label=label)
        names = self._names(self.words.by_name(rows))
        key = "tail_named" if shape.has_long_tail else "named"
        return self.say(f"audit.outliers.{key}", len(rows), label=label, units=names)

    def coherence(self) -> Iterator[str]:
        say, found = self.say, self.audit.coherence
        if found.pairs_checked and not found.pairs:
            yield say(self.key("audit.coherence.none"))
        for key, (told, rest) in self.flagged_correlations().items():
            yield from map(self.correlation, told)
            if rest:
                yield say(self.key(f"audit.coherence.more_{key}"), len(rest))

    def flagged_correlations(self) -> dict[str, tuple[list[Correlation], list[Correlation]]]:
        """Returns, for each flag, those that the findings spell out and those that they count."""
        found = self.audit.coherence
        kinds = {
            "alike": [pair for pair in found.pairs if pair.value > 0],
            "opposed": [pair for pair in found.pairs if pair.value < 0],
            "weak": found.weak,
        }
        return {key: (own[:1], own[1:]) if own[2:] else (own, []) for key, own in kinds.items()}

    def correlation(self, found: Correlation) -> str:
        """Returns the sentence for a flagged pair, or for a part that is weak in its parent."""
        if found not in self.audit.coherence.with_parent:
            key = "alike" if found.value > 0 else "opposed"
        else:
            key = "against" if found.value <= -WEAK else "weak"
        return self.say(
            f"audit.coherence.{key}",
            first=self.member(found.first),
            second=self.member(found.second),
            value=self.say.number(round(found.value, 2), 2),
        )

    def reasons(self) -> Iterator[str]:
        if found := self.audit.reasons:
            key = "book" if self._spec.report.reasons == "rule-book" else "held"
            yield self.say(
                f"audit.reasons.{key}",
                percent=self.percent(found.held_out),
                own=self.percent(found.own),
            )

    def varied(self, trials: Trials) -> Iterator[str]:
        say, formula = self.say, trials.study.formula
        yield say("audit.scope.varied", percent=self.percent(NOISE))
        if any(part.parts for part in trials.tree.parts):
            yield say("audit.scope.levels")
        if formula and (formula.source == "recovered" or trials.has_recovered_pillars):
            yield say("audit.scope.recovered")
        if closed := trials.closed_pillars:
            yield say("audit.scope.closed", len(closed), labels=self.labels(closed))
        if trials.stood_in:
            yield say("audit.scope.stood_in", trials.stood_in)
        if unscored := len(trials.study.units) - int(trials.movable.sum()):
            yield say("audit.scope.unscored", unscored)
        yield say("audit.scope.not_varied")

    def not_checked(self) -> Iterator[str]:
        say, audit, summed = self.say, self.audit, self._spec.outcome.sum
        few = [j for j, s in enumerate(audit.shapes) if s.skewness is None and not s.is_constant]
        if audit.why_no_trials:
            yield say(f"audit.untried.{audit.why_no_trials}")
        if few and not summed:
            yield say("audit.scope.few_values", len(few), labels=self.labels(few))
        if not (coherence := audit.coherence).is_complete:
            some = coherence.with_parent or coherence.pairs_checked
            yield say(f"audit.scope.{'some' if some else 'no'}_correlations", FEWEST_PAIRED)
        if audit.reasons:
            units, folds = self.words.counted(audit.reasons.units), say.small(audit.reasons.folds)
            yield say("audit.scope.folds", units=units, folds=folds)
        elif not summed:
            yield say("audit.scope.no_reasons")
        if audit.trials and self.words.classes.named and not self.words.classes.cuts:
            yield say("audit.scope.no_cuts")
        if self.words.confidential:
            yield say("audit.scope.confidential")
        yield say("audit.scope.credit")


def _sole_largest(figures: dict[int, float]) -> int | None:
    """Returns the node with the largest figure, unless several share it."""
    largest = max(figures.values(), default=0)
    nodes = [node for node, figure in figures.items() if figure > largest - 1e-9]
    return nodes[0] if len(nodes) == 1 else None


def _floored(share: float) -> float:
    """Rounds a share down to a whole per cent, so that "at least" stays true."""
    return int(round(100 * share, 9)) / 100
