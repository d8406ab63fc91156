"""A preview of a winner's tax form, with anything that prevents issuing it. Nothing here writes."""

from dataclasses import dataclass, field, replace
from datetime import date
from hashlib import sha256

from django.utils import timezone

from compliance.checks.withholding import Payment, Withholding, withhold
from compliance.tax.desk.balances import Balance, Money, tax_kept, taxes_of
from compliance.tax.desk.cases import share_of, why_amount_not_final
from compliance.tax.desk.money import earlier_money_for
from compliance.tax.desk.queue import reports_every_win
from compliance.tax.desk.wins import TaxWin
from compliance.tax.models import Hold, Patron, Payer, TaxForm
from compliance.tax.winners.barred import BarredMatch, matches
from compliance.tax.winners.contradictions import contradiction, treaty_question, unfileable
from compliance.tax.winners.patrons import missing_details, missing_id


@dataclass(frozen=True)
class Quote:
    win: TaxWin
    patron: Patron
    payer: Payer
    hold: Hold | None  # The hold that paying would release.
    paid_on: date
    gaming_day: date
    withholding: Withholding
    matches: list[BarredMatch]
    earlier: Money = field(default_factory=Money)  # What moved under a voided form, and counts towards this share.
    logged_net: bool = False  # The open underpay is the withholding, and is settled by issuing.

    @property
    def balance(self) -> Balance:
        """What is left to hand over or to recover, before any new set-off."""
        return Balance(None, self.earlier, self.withholding.hand_over_cents - self.earlier.set_off_cents)

    def tax_kept(self, *, recovered: bool) -> Money:
        """The tax that is really kept, which is less than is due if the winner has had too much and keeps it."""
        paid = self.earlier.paid_cents - (self.balance.to_recover_cents if recovered else 0)
        room = self.withholding.share_cents - self.earlier.set_off_cents - paid
        return tax_kept(taxes_of(self.withholding), self.earlier, room)

    @property
    def under_age(self) -> bool:
        return was_under_age(self.patron, self.win)

    @property
    def cautions(self) -> list[str]:
        """What the manager should check first, though it does not prevent the form."""
        found = [*self.withholding.warnings, treaty_question(self.patron)]
        if self.withholding.state_cents and not self.payer.state_id_masked:
            found.append("State tax is withheld, and the payer has no state tax ID. An administrator enters it.")
        if self.win.played.played_at > timezone.now():
            found.append("This win is dated in the future. Check its date: the form's year depends on it.")
        if self.win.recorded:
            found += (step.refusal.message for step in self.win.recorded.approvals.all() if step.refusal)
        return list(filter(None, found))

    @property
    def unfileable(self) -> str:
        return unfileable(self.patron) if self.withholding.form else ""

    @property
    def debtor_check(self) -> bool:
        return self.payer.state_law.debtor_check and self.withholding.due

    @property
    def treaty_hint(self) -> str:
        """A sentence on what the winner needs to get a lower treaty rate, or blank if that does not apply."""
        lacks = self.patron.foreign and self.patron.treaty_claim_lacks(self.paid_on)
        if not lacks or not self.payer.law.treaty(self.patron.residence_country, self.paid_on):
            return ""
        return f"The treaty with {self.patron.residence_country_name} would lower this tax. That takes {lacks}."

    @property
    def twin(self) -> TaxForm | None:
        """This winner's form for the same wager, amount and date elsewhere: a sign of a win stored twice."""
        alike = {"won_on": self.win.won_on, "win_cents": self.win.win_cents}
        same_day = self.patron.forms.standing().filter(**alike).exclude(case=self.win.case)
        if not self.win.round:
            return same_day.first()
        on_this_wager = same_day.filter(case__wager__in=(self.win.wager, ""))
        return on_this_wager.exclude(case__lineage=self.win.round.lineage_id).first()

    @property
    def against_paying(self) -> list[str]:
        """The reasons why the winner cannot be paid yet, as sentences."""
        found = [why_amount_not_final(self.win, mispay_explained=self.logged_net)]
        if self.hold and not self.hold.releasable:
            whose = "an under-age player's" if self.hold.kind == Hold.Kind.UNDER_AGE else "a barred patron's"
            found.append(f"{self.hold} cannot be released: showing ID never releases {whose} win.")
        if self.under_age:
            years = self.payer.legal_age.years
            found.append(f"This winner was under {years} on the day of the win, and is not paid. Hold the payout.")
        if any(match.certain for match in self.matches):
            found.append("This winner is on the barred list, and is not paid. Hold the payout.")
        elif self.matches:
            found.append("Say whether this is the person on the barred list.")
        if lacks := missing_id(self.patron, self.paid_on):
            found.append(f"Record {' and '.join(lacks)}. Without proper ID, hold the payout.")
        return list(filter(None, found))

    @property
    def obstacles(self) -> list[str]:
        """The reasons why the form cannot be issued yet, including those against paying."""
        found = self.against_paying
        if contradicted := contradiction(self.patron):
            found.append(contradicted)
        if not self.withholding.share_cents:
            found.append("Nothing is left of this win to put on a form.")
        if lacks := missing_details(self.patron):
            found.append(f"Record the winner's {', '.join(lacks)}.")
        if not self.payer.complete:
            found.append("An administrator must enter the payer's name, address and EIN, under Settings → Tax.")
        if self.payer.state_law.must_choose and not self.payer.law.state_rate(self.paid_on):
            found.append(
                f"An administrator must choose, under Settings → Tax, whether state tax is withheld on {self.paid_on}."
            )
        if self.withholding.hand_over_cents < 0:
            found.append("The rates under Settings → Tax would withhold more than was won.")
        return found

    @property
    def revision(self) -> str:
        """A token that changes with the win, the patron or the figures, to detect an outdated preview."""
        shown = self.withholding
        figures = (self.patron.pk, self.patron.revision, shown.form, shown.winnings_cents, shown.federal_cents)
        more = (shown.state_cents, shown.local_cents, self.earlier)
        return f"{self.win.revision}/{sha256(repr((figures, more)).encode()).hexdigest()[:12]}"


def quote(
    win: TaxWin,
    patron: Patron,
    *,
    share_cents: int | None = None,
    raised: bool = False,
    hold: Hold | None = None,
    carry: bool = True,
) -> Quote:
    """Earlier money counts as this winner's, unless `carry` is false: then someone else had it, and owes it back."""
    payer = Payer.of(win.casino)
    paid_on, gaming_day = days_paid(win, patron, hold)
    payment = payment_to(
        patron, win, share_of(win, share_cents, hold), paid_on, raised or reports_every_win(win, patron)
    )
    found = matches(win.casino, patron, win.won_on, paid_on, player_id=win.player_id)
    figures = withhold(payment, win.tests, payer.law)
    earlier = earlier_money_for(win, figures.share_cents, hold) if carry else Money()
    earlier = replace(earlier, set_off_cents=min(earlier.set_off_cents, max(figures.hand_over_cents, 0)))
    return Quote(win, patron, payer, hold, paid_on, gaming_day, figures, found, earlier)


def was_under_age(patron: Patron | None, win: TaxWin) -> bool:
    if not patron or not patron.birth_date:
        return False
    return not Payer.of(win.casino).legal_age.reached(patron.birth_date, win.won_on)


def payment_to(patron: Patron, win: TaxWin, share_cents: int, paid_on: date, raised: bool) -> Payment:
    claims = patron.foreign and not patron.treaty_claim_lacks(paid_on)
    return Payment(
        win_cents=win.win_cents,
        stake_cents=win.stake_cents,
        share_cents=share_cents,
        won_on=win.won_on,
        paid_on=paid_on,
        winner=patron.winner,
        treaty_country=patron.residence_country if claims else "",
        raised=raised,
        game=win.played.game,
    )


def days_paid(win: TaxWin, patron: Patron | None, hold: Hold | None) -> tuple[date, date]:
    """The calendar date and gaming day of payment: those of the win, or of the release if it was held."""
    released = [
        each.ended_at
        for each in win.holds
        if each.status == Hold.Status.RELEASED and (not each.shared or each.patron == patron)
    ]
    moment = timezone.now() if hold else released[-1] if released else None
    if not moment:
        return win.won_on, win.played.gaming_day
    return timezone.localdate(moment, win.casino.clock.zone), win.casino.clock.gaming_day(moment)
