"""The hand-entry form, filled in with a stored round. Whatever the form does not show is kept as it was."""

from datetime import datetime
from functools import cached_property
from typing import Any

from django import forms
from django.http import QueryDict

from compliance.imports.column_labels import seat_labels
from compliance.imports.entry.forms import HandEntryForms, SeatForm
from compliance.imports.entry.hand_entry import read_entry
from compliance.imports.entry.one_round_logs import Cells, profile_of, rows_of
from compliance.imports.forms import REASON_LENGTH
from rounds.game.catalog import game_named
from rounds.game.play import Round
from rounds.game.wagers import TOTAL
from rounds.models import Property


class CorrectionReasonForm(forms.Form):
    reason = forms.CharField(
        label="What was wrong, and how do you know?",
        max_length=REASON_LENGTH,
        help_text="A second person reads this before the correction counts.",
        widget=forms.TextInput({"autofocus": True}),  # It comes before the table, so the browser prefers it.
    )


class CorrectionForms(HandEntryForms):
    def __init__(self, casino: Property, original: Round, data: QueryDict | None) -> None:
        self._original, self._rows = original, rows_of(original)
        super().__init__(casino, self._filled_in() if data is None else data)

    @cached_property
    def offered(self) -> list[str]:
        """Also any wager that the round has, offered or not."""
        used = {name for seat in self._original.seats for name in (*seat.side_cents, *seat.recorded_cents)}
        used |= self._original.meters_cents.keys()
        used |= {
            name.removesuffix("_cards") for name, text in self._rows[0].items() if name.endswith("_cards") and text
        }
        return [*(wager.name for wager in self.game.offered(self.rules)), *sorted(used)]

    def _filled_in(self) -> QueryDict:
        data = QueryDict(mutable=True)
        data.update(self._rows[0] | {"played_at": self._original.played_at.isoformat(timespec="minutes")})
        for place, row in enumerate(self._rows if self._original.seats else (), 1):
            data.update({f"s{place}-{column}": text for column, text in row.items()})
        if any(seat.recorded_cents for seat in self._original.seats):
            data["already_paid"] = "on"
        return data

    def _seat_form(self, place: int, **options: Any) -> SeatForm:
        return super()._seat_form(place, with_total=any(TOTAL in seat.recorded_cents for seat in self._original.seats))

    def _time(self, typed: datetime) -> datetime:
        """The form shows minutes, so an unchanged time keeps its seconds."""
        was = self._original.played_at
        return was if 0 <= was.timestamp() - typed.timestamp() < 60 else typed

    def _row(self, seat: SeatForm, shared: Cells) -> Cells:
        place = self.seats.index(seat)
        kept = self._rows[place] if place < len(self._original.seats) else {}
        kept = {name: text for name, text in self._rows[0].items() if name not in seat_labels()} | kept
        if self.game.name != self._original.game:  # The other game's cards and bets were on the form, and are gone.
            was = game_named(self._original.game)
            gone = {*was.cards, *SeatForm(game=was).fields}
            kept = {name: text for name, text in kept.items() if name not in gone}
        return kept | super()._row(seat, shared)

    def _read_rows(self, rows: list[Cells]) -> Round:
        return read_entry(self.casino, rows, profile_of(self._original))
