"""What is still to be filed for a year, and what would block it. Nothing here writes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from django.utils import timezone

from compliance.checks.withholding import W2G, whole_dollars
from compliance.tax.desk.queue import changed_wins
from compliance.tax.encrypted.snapshots import Snapshot, snapshot_of
from compliance.tax.models import FilingYear, Payer, TaxForm
from pitaudit.refusals import Refused
from reports.taxforms.codes import amendment_number
from reports.taxforms.iris.records import record
from reports.taxforms.iris.schema import Schema, load_schema
from reports.taxforms.iris.text_limits import TextChange, TextFitter
from reports.taxforms.iris.transmission import Filer
from reports.taxforms.models import FiledForm, Filing
from rounds.models import Property

_PHONE_DIGITS = 10


class Batch(NamedTuple):
    """The kind of forms in one filing. IRIS requires originals and corrections in separate files."""

    kind: str
    corrections: bool

    @classmethod
    def of(cls, filed: FiledForm) -> "Batch":
        return cls(filed.form.kind, filed.corrects is not None)

    def __str__(self) -> str:
        return f"{self.kind} {'corrections' if self.corrections else 'originals'}"


@dataclass
class PendingReturn:
    """A form that is still to be filed."""

    filed: FiledForm  # Not yet saved.
    blocks: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)  # Warnings. Unlike `blocks`, they do not prevent filing.
    changes: list[TextChange] = field(default_factory=list)
    rejected_in: Filing | None = None  # A rejected filing, in whose replacement it must go.

    @property
    def ready(self) -> bool:
        """Whether it can go in the next ordinary IRIS file."""
        return not self.blocks and not self.rejected_in

    @property
    def form(self) -> TaxForm:
        return self.filed.form

    @property
    def batch(self) -> Batch:
        return Batch.of(self.filed)


@dataclass
class FilingSetup:
    """The payer's IRIS settings for a year. `blocks` lists the problems that prevent any filing."""

    blocks: list[str]
    filer: Filer | None
    software_id: str
    schema: Schema | None


def unfiled(casino: Property, year: int) -> list[FiledForm]:
    """The latest version of each form that is not yet filed, as unsaved records.

    A void is left out if no earlier version was filed.
    """
    forms = {form.pk: form for form in TaxForm.objects.filter(casino=casino, tax_year=year).select_related("casino")}
    records = FiledForm.objects.filter(filing__casino=casino, filing__year=year, filing__discarded=False)
    filed = {each.form_id: each for each in records.select_related("filing", "form")}
    replaced, found = {form.replaces_id for form in forms.values()}, []
    for pk in sorted(forms.keys() - replaced - filed.keys()):
        earlier = forms[pk].replaces_id
        while earlier and earlier not in filed:
            earlier = forms[earlier].replaces_id
        if earlier or forms[pk].purpose != TaxForm.Purpose.VOID:
            found.append(FiledForm(form=forms[pk], corrects=filed[earlier] if earlier else None))
    return found


def returns_due(casino: Property, year: int, setup: FilingSetup) -> list[PendingReturn]:
    flagged = {form.pk for win in changed_wins(casino, most=None) for form in win.standing_forms}
    due, rejected = [], _awaiting_replacement(casino, year)
    for filed in unfiled(casino, year):
        each, fitter = PendingReturn(filed, rejected_in=rejected.get(filed.form.pk)), TextFitter()
        due.append(each)
        try:
            content = snapshot_of(filed.form)
            record(filed, content, fitter)
        except Refused as unreadable:
            each.blocks = [str(unreadable)]
            continue
        each.changes = fitter.changes
        each.blocks = [f"{what} cannot be written in the letters A to Z. Correct the form." for what in fitter.failures]
        if filed.form.pk in flagged:
            each.blocks.append("Its round has changed. Correct, void or confirm the form.")
        if setup.filer and content.payer.tin != setup.filer.ein:
            each.blocks.append("It was issued under another EIN than the payer now has. Correct the form.")
        if filed.corrects and not filed.corrects.filing.transmission:
            each.blocks.append("The form that it corrects was filed another way. File the correction that way too.")
        elif filed.corrects and not filed.corrects.filing.receipt:
            each.blocks.append(f"It corrects a form in {filed.corrects.filing}: record that receipt ID, or discard it.")
        each.cautions = list(_cautions(filed.form, content))
    return due


def misprinted(casino: Property, year: int) -> list[TaxForm]:
    """The Forms 1042-S whose last printed copy has another amendment mark than the form is filed with."""
    found = []
    amended = TaxForm.objects.filter(casino=casino, tax_year=year, successor=None, replaces__isnull=False)
    for form in amended.exclude(kind=W2G).exclude(printings=None).order_by("number"):
        with suppress(Refused):  # A form that cannot be read is reported as blocked.
            content, printed = snapshot_of(form), form.printings.latest("pk").amendment
            if (content.amendment if printed is None else printed) != amendment_number(form, content):
                found.append(form)
    return found


def setup_for(casino: Property, year: int) -> FilingSetup:
    payer = Payer.of(casino)
    given = FilingYear.objects.filter(casino=casino, year=year).first() or FilingYear()
    try:
        filer, schema = Filer(payer) if payer.complete else None, None
    except Refused as unreadable:
        return FilingSetup([str(unreadable)], None, "", None)
    lacks = list(_missing_settings(payer, filer, given, year))
    blocks = [f"An administrator must enter, under Settings → Tax: {'; '.join(lacks)}."] if lacks else []
    try:
        schema = load_schema(given.schema_folder) if given.schema_folder else None
    except Refused as refusal:
        blocks.append(str(refusal))
    return FilingSetup(blocks, filer, given.software_id, schema)


def _cautions(form: TaxForm, content: Snapshot) -> Iterator[str]:
    if form.kind == W2G and not content.winner.tin:
        yield "It has no TIN. The IRS reports that as an error, but does not reject it."
    if form.kind != W2G and not whole_dollars(form.winnings_cents):
        yield (
            "Its gross income is zero, as that of a void is. IRIS rule F1042S006 reports an error for such a form, and "
            "rejects the whole file if too many of its forms have errors. The rules do not say how many."
        )
    if form.state_cents and not content.payer.state_id:
        yield "State tax was withheld, and it has no state tax ID. Have one entered, then correct the form."
    if form.won_on > timezone.localdate(timezone=form.casino.clock.zone):
        yield "Its win is dated in the future."


def _awaiting_replacement(casino: Property, year: int) -> dict[int, Filing]:
    """The rejected filing of originals that each form, or an earlier version of it, was in. Keyed by form."""
    filings = Filing.objects.filter(casino=casino, year=year, rejected=True, corrections=False, replaces=None)
    records = FiledForm.objects.filter(filing__in=filings.exclude(replacements__discarded=False))
    found = {each.form_id: each.filing for each in records.select_related("filing").order_by("pk")}
    later = TaxForm.objects.filter(casino=casino, tax_year=year, replaces__isnull=False).order_by("pk")
    for pk, replaced in later.values_list("pk", "replaces"):
        if replaced in found:
            found[pk] = found[replaced]
    return found


def _missing_settings(payer: Payer, filer: Filer | None, given: FilingYear, year: int) -> Iterator[str]:
    if not filer:
        yield "the payer's details"
    else:
        yield from (f"the {what.lower()} in the letters A to Z" for what in filer.fitter.failures)
        if len(filer.phone) < _PHONE_DIGITS:
            yield "a telephone number with its area code"
        if not filer.contact:
            yield "a contact name"
    if not payer.transmitter_code:
        yield "the transmitter control code"
    if not given.software_id:
        yield f"the software ID for {year}"
