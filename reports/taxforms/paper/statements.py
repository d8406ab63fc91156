"""What a winner signs before a form is made, filled in from the patron on file. They show full TINs."""

from reportlab.platypus import Flowable, Spacer

from compliance.checks.withholding import format_percent
from compliance.tax.desk.wins import TaxWin
from compliance.tax.encrypted.snapshots import winner_of
from compliance.tax.models import Patron, Payer
from compliance.tax.winners.id_numbers import written_tin
from compliance.tax.winners.patrons import numbers_of
from reports.pdf.blocks import SMALL, Bold, Cell, facts, heading, letterhead, signatures, table, text
from reports.taxforms.codes import id_text
from reports.taxforms.paper.desk_papers import where_won
from rounds.game.money import dollars

_BLANK = "_" * 30
_WINNERS_ON_A_PAGE = 6
_CERTIFICATIONS = (
    "1. The number on this form is my correct taxpayer identification number (TIN), or I am waiting to be given one.",
    "2. Backup withholding does not apply to me, because I am exempt from it, or the IRS has not told me that it "
    "applies for failing to report interest or dividends, or the IRS has told me that it no longer applies.",
    "3. I am a US citizen or another US person, such as a resident alien.",
    "4. Any FATCA code that I have entered on this form, to show that I am exempt from FATCA reporting, is correct.",
)


def _substitute_w9(win: TaxWin, patron: Patron | None) -> list[Flowable]:
    tin = written_tin(numbers_of(patron).tin) if patron else ""
    details = {
        "Name, as on your tax return": str(patron or ""),
        "Social Security number or ITIN": tin,
        "Address": patron.address if patron else "",
        "Federal tax classification": "Individual",
    }
    return [
        letterhead(win.casino.name, "Substitute Form W-9", "Request for your taxpayer\nidentification number"),
        text(
            f"{Payer.of(win.casino)} needs your TIN to report gambling winnings. Give this to the casino, not the IRS."
        ),
        _filled(details),
        heading("Certification"),
        text(Bold("Under penalties of perjury, I certify all of the following.")),
        *map(text, _CERTIFICATIONS),
        text("Cross out item 2 if the IRS has told you that backup withholding applies to you now."),
        Spacer(0, 6),
        text(
            Bold(
                "The Internal Revenue Service does not require your consent to anything in this document except the "
                "certifications that are needed to avoid backup withholding."
            )
        ),
        signatures("US person"),
        Spacer(0, 14),
        text(
            "Without a correct TIN, tax is withheld from any reportable win, and the IRS may charge a penalty. A "
            "nonresident alien does not sign this, but Form W-8BEN. The IRS's instructions are at www.irs.gov/FormW9.",
            style=SMALL,
        ),
    ]


def _w8ben_data_sheet(win: TaxWin, patron: Patron | None) -> list[Flowable]:
    known, payer = patron or Patron(country=""), Payer.of(win.casino)
    numbers, country = numbers_of(known), known.residence_country_name
    treaty = payer.law.treaty(known.residence_country, win.won_on)
    person = {
        "Line 1. Name": str(known),
        "Line 2. Country of citizenship": "",
        "Line 3. Permanent residence address": patron.address if patron else "",
        "Line 4. Mailing address, if different": "",
        "Line 5. US TIN, if any": written_tin(numbers.tin),
        "Line 6a. Foreign TIN": numbers.foreign_tin,
        "Line 7. Reference number": known.player_id,
        "Line 8. Date of birth (MM-DD-YYYY)": f"{known.birth_date:%m-%d-%Y}" if known.birth_date else "",
    }
    claim: list[Flowable] = [text(f"No treaty rate for gambling winnings is on file for {country or 'this winner'}.")]
    if treaty:
        rate = f"{format_percent(treaty.percent)} on gambling winnings{'' if treaty.verified else ' (unverified)'}"
        claim = [
            _filled({"Line 9. Resident, under its treaty with the US, of": country, "Line 10. Rate claimed": rate})
        ]
    return [
        letterhead(win.casino.name, "Data sheet for Form W-8BEN", "Not a Form W-8BEN"),
        text(
            "Copy these details to the IRS's own form (www.irs.gov/FormW8BEN), and have the winner sign that. "
            "This sheet certifies nothing. Check its line numbers against the form in hand."
        ),
        heading("Part I. The winner"),
        _filled(person),
        heading("Part II. A treaty claim"),
        *claim,
        text("A claim needs a US or a foreign TIN, and a permanent address in the treaty country."),
        heading("The win"),
        facts([*where_won(win), ("Withholding agent", str(payer))], across=2),
    ]


def _shared_win_statement(win: TaxWin, patron: Patron | None) -> list[Flowable]:
    receiver = winner_of(patron) if patron else None
    person = {
        "Name": receiver.name if receiver else "",
        "TIN": written_tin(receiver.tin) if receiver else "",
        "Address": patron.address if patron else "",
        "Other identification": "; ".join(filter(None, map(id_text, receiver.ids))) if receiver else "",
    }
    rows = [
        [form.winner_name, written_tin(numbers_of(form.patron).tin), form.patron.address, dollars(form.share_cents)]
        for form in win.standing_forms
    ]
    if win.left_cents > 0:
        rows += [["\n".join(["\N{NO-BREAK SPACE}"] * 3), "", "", ""]] * max(_WINNERS_ON_A_PAGE - len(rows), 2)
    won: list[tuple[str, Cell]] = [
        *where_won(win),
        ("Wager", win.wager_label),
        ("Whole net win", text(Bold(dollars(win.win_cents)))),
        ("Federal tax withheld so far", dollars(win.money.federal_cents)),
    ]
    return [
        letterhead(win.casino.name, "Statement of a shared win", "Substitute Form 5754"),
        facts(won, across=3),
        heading("Part I. The person who collects the win"),
        _filled(person),
        heading("Part II. Everyone to whom it belongs, that person included"),
        table(
            ("Name", "TIN", "Address", "Share"),
            rows,
            widths=(4, 3, 6, 3),
            figures=[3],
            total=("The shares must add up to", "", "", dollars(win.win_cents)),
        ),
        text(
            "I declare under penalties of perjury that, to the best of my knowledge and belief, the names, addresses "
            "and taxpayer identification numbers above correctly identify me as the person who collects this payment, "
            "and everyone who is entitled to any part of it or of any payment from identical wagers."
        ),
        signatures("The person in Part I"),
        Spacer(0, 10),
        text("The casino keeps this, and gives each winner a tax form. It is not sent to the IRS.", style=SMALL),
    ]


BY_NAME = {"w9": _substitute_w9, "w8ben": _w8ben_data_sheet, "shared": _shared_win_statement}


def _filled(details: dict[str, str]) -> Flowable:
    """The details two to a line, with a line to write on where one is not known."""
    cells = [
        (label, text(Bold(value)) if value else text(f"\N{NO-BREAK SPACE}\n{_BLANK}"))
        for label, value in details.items()
    ]
    return facts(cells, across=2)
