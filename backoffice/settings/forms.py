import re
from datetime import datetime
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone

from backoffice.settings.change_form import ChangeForm
from backoffice.settings.paytable_choice import PayTableChoice
from backoffice.settings.rule_labels import AMOUNTS, LIMITS, nest
from pitaudit.web.forms import DayField, LocalDateTimeField
from rounds.game.catalog import DEFAULT_GAME, game_choices, game_named
from rounds.game.play import Seat
from rounds.game.rules import Cap, Cents, Limits
from rounds.game.wagers import RAISES, TOKE
from rounds.models import Property, Table
from rounds.rulebook import ALWAYS
from rounds.rulesets import Document, RuleSetError, changes_for_game, parse_ruleset, paytables_in
from rounds.rulesets.documents import NONE, parse_changes

_NAME_LENGTH = 100


def _time_field(label: str, help_text: str = "") -> forms.TimeField:
    return forms.TimeField(label=label, help_text=help_text, widget=forms.TimeInput({"type": "time"}, "%H:%M"))


class DetailsForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="As it stands on notices and reports.")
    time_zone = forms.ChoiceField(choices=lambda: [(zone, zone) for zone in sorted(available_timezones())])
    gaming_day_start = _time_field("Gaming day starts", "The day shift starts then too.")
    swing_start = _time_field("Swing shift starts")
    grave_start = _time_field("Grave shift starts")


class TableForm(forms.Form):
    name = forms.CharField(label="Table", max_length=_NAME_LENGTH, help_text="As round logs write it, such as CS-1.")
    in_use = forms.BooleanField(required=False, initial=True, widget=forms.HiddenInput)


class TableGameForm(forms.Form):
    tables = forms.CharField(
        max_length=2000, help_text="As round logs write them, with commas between. A new name adds a table."
    )
    first_day = DayField(label="From gaming day", required=False, help_text="Empty: for all their play, however early.")
    checked = forms.BooleanField(label="These pay tables and this cap match the felt and the sign")

    def clean_tables(self) -> list[str]:
        names = list(dict.fromkeys(filter(None, map(str.strip, re.split("[,;]", self.cleaned_data["tables"])))))
        if not names or max(map(len, names)) > _NAME_LENGTH:
            raise ValidationError(f"Give each table's name, in up to {_NAME_LENGTH} characters.")
        return names


class ScopeForm(forms.Form):
    """Which table a rule change is for, and from when.

    It is asked first, so that the rules form can start from the rules in force for that table and time.
    """

    table = forms.ModelChoiceField(Table.objects.none(), label="For", required=False, empty_label="Every table")
    game = forms.ChoiceField(choices=lambda: [("", "The one dealt there"), *game_choices()], required=False)
    when = forms.ChoiceField(
        label="In force",
        choices={"now": "From now", "time": "From the time below", "always": "For all play, past and future"},
        initial="now",
        widget=forms.RadioSelect,
    )
    time = LocalDateTimeField(required=False)

    def __init__(self, casino: Property, data: Any) -> None:
        super().__init__(data)
        self.fields["table"].queryset = casino.tables.all()  # type: ignore[attr-defined]

    def clean(self) -> None:
        if self.cleaned_data.get("when") == "time" and not self.cleaned_data.get("time") and "time" not in self.errors:
            self.add_error("time", "Give the time from which the change is in force.")
        elif self.cleaned_data.get("when") in ("now", "always") and self.cleaned_data.get("time"):
            # Passing over the time would turn a back-dated change into one from now, and it cannot be edited.
            self.add_error("time", "Choose “From the time below”, or clear this time.")

    def effective_at(self) -> datetime | None:
        return {"now": timezone.now(), "time": self.cleaned_data["time"]}.get(self.cleaned_data["when"])

    def place(self) -> tuple[str, datetime]:
        """The table's name and the moment, as `RuleBook.at` takes them."""
        table = self.cleaned_data["table"]
        return table.name if table else "", self.effective_at() or ALWAYS


class RulesForm(ChangeForm):
    """One game's rules. Which wagers, limits and choices have fields is asked of the game."""

    other = forms.CharField(
        label="Other settings, as TOML",
        required=False,
        max_length=20_000,
        widget=forms.Textarea({"rows": 2, "class": "font-monospace", "spellcheck": "false"}),
        help_text="Seldom needed: a key of a rule-set file that has no field, such as tax.house_over = 1200.",
    )

    def __init__(self, document: Document, data: Any, game: str = DEFAULT_GAME) -> None:
        super().__init__(document, data)
        self.game, rules = game_named(game), parse_ruleset(document, "").for_game(game)
        tables = list(paytables_in(document).values())
        self.paytables = [PayTableChoice(self, rules, wager, tables) for wager in self.game.wagers if wager.kind]

        self._add_cap(rules.cap)
        self.add_amount("limits.minimum", rules.limits.minimum_cents)
        self.add_amount("limits.maximum", rules.limits.maximum_cents)
        for key in LIMITS:
            self.fields[key].help_text = "Where a log shows none."
        for wager in self.game.bonuses:
            own = rules.side_limits.get(wager, Limits())
            self.add_amount(f"side_limits.{wager}.minimum", own.minimum_cents)
            self.add_amount(f"side_limits.{wager}.maximum", own.maximum_cents)
        if any(bet.name in RAISES for bet in self.game.bets):
            self.add_number("raises.most_antes", rules.raises.most_antes, least=1)
            self.add_yes_or_no("raises.whole_antes", rules.raises.whole_antes)
            self.add_yes_or_no("limits.maximum_binds_raises", rules.limits.maximum_binds_raises)
        if self.game.bonuses and self.game.folded(Seat(1, "", (), 1_00, (0, 0, 0), {})):
            self.add_ticks("fold_forfeits", self._labels(*self.game.bonuses), rules.fold_forfeits)
        for wager in self.game.jackpots:
            self.add_choice(f"{wager}.kind", {"progressive": "Progressive", "house": "House"}, rules.sensor(wager).kind)
            self.add_amount(f"{wager}.fixed_wager", rules.sensor(wager).fixed_wager_cents)
        # Programs written for release 1.0.0 clear one of its amounts by leaving it out.
        self.keep_what_was_left_out(but=AMOUNTS)

    def _add_cap(self, cap: Cap | None) -> None:
        coverable = [name for name in self.game.wager_named if name not in (*self.game.jackpots, TOKE)]
        self.add_choice("cap.per", {NONE: "No cap", "round": "Round", "player": "Player"}, cap.per if cap else NONE)
        cap = cap or Cap(per="round", amount_cents=Cents(0))
        self.add_amount("cap.amount", cap.amount_cents or None)
        self.add_number("cap.times_minimum", cap.times_minimum, help_text="The larger counts. 0: the amount alone.")
        self.add_number("cap.odds_above", cap.odds_above, help_text="50 means 50 to 1. 0: every win.")
        self.add_amount("cap.share_tolerance", cap.share_tolerance_cents or None)
        self.add_ticks("cap.wagers", self._labels(*coverable), cap.wagers)

    def _labels(self, *wagers: str) -> dict[str, str]:
        return {wager: self.game.wager_named[wager].label for wager in wagers}

    def groups(self) -> dict[str, list[forms.BoundField]]:
        groups = {
            "Pay tables": self.starting("paytables."),
            "Cap": self.starting("cap."),
            "Limits": [*(self[key] for key in LIMITS), *self.starting("side_limits.")],
            "Raises and folds": self.starting("raises.", "limits.maximum_", "fold_forfeits"),
            "Jackpots": self.starting("jackpot_"),
        }
        return {legend: fields for legend, fields in groups.items() if fields}

    def clean_other(self) -> Document:
        try:
            other = parse_changes(self.cleaned_data["other"].encode(), "")
        except RuleSetError as error:
            raise ValidationError(f"This {error}") from None
        if other.keys() & {"time_zone", "gaming_day_start"}:
            raise ValidationError("The time zone and the gaming day are changed under the property's details.")
        return other

    def clean(self) -> None:
        if not self.errors:
            for choice in self.paytables:
                choice.check()
            self._check_cap()
            self._check_limits()
        super().clean()

    def _check_limits(self) -> None:
        for key in [key for key in self.fields if key.endswith(".minimum")]:
            minimum, maximum = self.cleaned_data[key], self.cleaned_data[key.removesuffix("minimum") + "maximum"]
            if minimum and maximum and minimum > maximum:
                self.add_error(key, "This is more than the maximum.")

    def _check_cap(self) -> None:
        if self.cleaned_data["cap.per"] != NONE:
            for key, lack in (("cap.amount", "Give the amount on the sign."), ("cap.wagers", "Choose at least one.")):
                if not self.cleaned_data[key]:
                    self.add_error(key, lack)
        elif self.fields["cap.per"].initial == NONE and self.altered("cap."):
            self.add_error("cap.per", "Say whether this cap is for each round or each player.")

    def changes(self) -> Document:
        values = self.altered("limits.", "side_limits.", "raises.", "fold_forfeits", "jackpot_")
        if self.altered("cap."):
            values["cap"] = self._cap()
        changes = changes_for_game(self.game.name, nest(values)) if values else {}
        for choice in self.paytables:
            changes = _laid_over(changes, choice.changes())
        return _laid_over(changes, self.cleaned_data["other"])

    def _cap(self) -> Document | str:
        """The whole cap, so that a table's own does not lean on the property's, which may change."""
        if self.cleaned_data["cap.per"] == NONE:
            return NONE
        cap = {field.name.removeprefix("cap."): self.written(field.name) for field in self.starting("cap.")}
        return {name: 0 if value == NONE else value for name, value in cap.items()}


def _laid_over(under: Document, over: Document) -> Document:
    """Two sets of changes as one. Unlike `merge`, this keeps each "none"."""
    both = dict(under)
    for key, value in over.items():
        sections = isinstance(value, dict) and isinstance(both.get(key), dict)
        both[key] = _laid_over(both[key], value) if sections else value
    return both
