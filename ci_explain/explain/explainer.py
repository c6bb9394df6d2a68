"""One model and one phrase book, with everything that words them."""

from functools import cached_property

from ci_explain.explain.account import Accounts
from ci_explain.explain.index_text import IndexWording
from ci_explain.explain.phrases import Phrases
from ci_explain.explain.sheet import SheetWording
from ci_explain.explain.templates import Templates
from ci_explain.explain.terms import Terms
from ci_explain.explain.unit_text import UnitWording


class Explainer:
    def __init__(self, accounts: Accounts, templates: Templates) -> None:
        self.accounts, self.templates = accounts, templates
        self.model, self.catalog = accounts.model, accounts.catalog
        self.say = Phrases(templates)
        self.terms = Terms(self.model, self.say)
        self.unit = UnitWording(self.terms)
        self.rule = self.unit.rules
        self.index = IndexWording(accounts, self.unit)

    @cached_property
    def sheet(self) -> SheetWording:
        return SheetWording(self.accounts, self.unit)
