"""Separation of duties: who is too involved in a round to sign for it, clear its findings or correct it."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Self, TypeVar

from django.db.models import Exists, Model, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce

from compliance.checks.approvals import SUPERVISOR, same_person
from compliance.review.models import MISDEAL, Approval, Finding
from compliance.review.row_by_row import row_by_row
from pitaudit.accounts.models import Grant, User
from pitaudit.accounts.roles import Role
from rounds.models import Import, Property, StoredRound
from rounds.models.played import StoredRoundQuerySet

PIT = {Role.FLOOR_SUPERVISOR, Role.MANAGER}

_Record = TypeVar("_Record", bound=Model)
_HAND, _API = Import.Door.HAND, Import.Door.API


@dataclass(frozen=True, slots=True)
class Parties:
    """The people involved in one round. Each check returns the reason why a user is barred, or ""."""

    dealer: str
    entrants: set[int | None]  # The users who typed in any version of it.
    steps: Sequence[Approval]
    posters: set[int | None] = field(default_factory=set)  # The users who sent any version of it through the API.

    @classmethod
    def to(cls, stored: StoredRound, steps: Sequence[Approval] | None = None) -> Self:
        """The parties to one round. `steps`, if given, is used in place of its stored approvals."""
        parties = cls.to_each([stored])[stored.pk]
        return parties if steps is None else replace(parties, steps=steps)

    @classmethod
    def to_each(cls, rounds: Collection[StoredRound]) -> dict[int, Self]:
        """The parties to each of several rounds, by primary key."""
        lineages = {each.lineage_id for each in rounds}
        versions = StoredRound.objects.filter(Q(pk__in=lineages) | Q(first_version__in=lineages))
        brought: dict[tuple[int, str], set[int | None]] = defaultdict(set)
        steps = defaultdict(list)
        for pk, first, door, user in versions.values_list("pk", "first_version", "source__door", "source__brought_by"):
            brought[first or pk, door].add(user)
        for step in Approval.objects.filter(round__in=rounds, current=True):
            steps[step.round_id].append(step)
        return {
            each.pk: cls(each.dealer, brought[each.lineage_id, _HAND], steps[each.pk], brought[each.lineage_id, _API])
            for each in rounds
        }

    def involvement(self, user: User) -> str:
        if is_named(user, self.dealer):
            return "You dealt this round, so this is for someone else."
        return "You entered this round, so this is for someone else." if user.pk in self.entrants else ""

    def against_signing(self, user: User, approval: Approval) -> str:
        if reason := self.involvement(user):
            return reason
        if user.pk in self.posters:
            return "You posted this round, so this is for someone else."
        for step in self.steps:
            other_tier = step.seat == approval.seat and step.tier not in (approval.tier, MISDEAL)
            if other_tier and (step.signed_by_id == user.pk or is_named(user, step.logged_name)):
                done = "approved" if step.tier == SUPERVISOR else "verified"
                return f"You {done} this payoff, so its other step is for someone else."
        return ""

    def against_clearing(self, user: User, finding: Finding) -> str:
        if reason := self.involvement(user):
            return reason
        if reason := _in_the_pit(user, finding.casino):
            return reason
        disputed = (finding.seat, MISDEAL if finding.code == "misdeal_unauthorized" else finding.tier)
        if any((step.seat, step.tier) == disputed and is_named(user, step.logged_name) for step in self.steps):
            return "This finding is about your own signature, so it is for someone else."
        return ""


def free_to_sign(user: User) -> Q:
    """`Parties.against_signing` as a condition on `Approval`, for counts and lists: nothing bars the user."""
    others = Approval.objects.filter(round=OuterRef("round"), seat=OuterRef("seat"), current=True)
    others = others.exclude(tier=OuterRef("tier")).filter(Q(signed_by=user) | _names("logged_name", user))
    return ~row_by_row(Approval, _involved(user, _HAND, _API) | Q(Exists(others)))


def free_to_clear(user: User, casino: Property) -> Q:
    """`Parties.against_clearing` as a condition on `Finding`: nothing bars the user."""
    if _in_the_pit(user, casino):
        return Q(pk__in=())
    own = Approval.objects.filter(_names("logged_name", user), round=OuterRef("round"), current=True)
    signature = Q(Exists(own.filter(seat=OuterRef("seat"), tier=OuterRef("tier"))))
    signature |= Q(Exists(own.filter(tier=MISDEAL)), code="misdeal_unauthorized")
    return ~row_by_row(Finding, _involved(user, _HAND) | signature)


def _involved(user: User, *doors: str) -> Q:
    """A condition on a row with a `round`: the user dealt it, or brought a version of it by one of these doors."""
    brought = StoredRound.objects.filter(source__door__in=doors, source__brought_by=user)
    first = Coalesce(OuterRef("round__first_version"), OuterRef("round"))
    return (
        _names("round__dealer", user) | Exists(brought.filter(pk=first)) | Exists(brought.filter(first_version=first))
    )


def _names(column: str, user: User) -> Q:
    """`is_named` as a condition on a column, for the usual ways to write a name."""
    spellings = [*_names_of(user), f"{user.last_name}, {user.first_name}", f"{user.last_name},{user.first_name}"]
    return Q(*((f"{column}__iexact", name) for name in spellings if is_named(user, name)), _connector=Q.OR) or Q(
        pk__in=()
    )


def obstacle_to_correcting(user: User, casino: Property, rounds: StoredRoundQuerySet) -> str:
    """Why the user may not replace or withdraw these rounds, or "" if they may. All versions are checked.

    Correcting a round also clears its findings, so it needs the same independence.
    """
    versions = rounds.versions()
    if own := versions.filter(source__door=Import.Door.HAND, source__brought_by=user).first():
        return f"You entered round {own.number} by hand, so this is for someone else."
    dealers = [dealer for dealer in versions.values_list("dealer", flat=True).distinct() if is_named(user, dealer)]
    if own := versions.filter(dealer__in=dealers).first():
        return f"You dealt round {own.number}, so this is for someone else."
    return _in_the_pit(user, casino)


def stands_in(user: User, casino: Property) -> bool:
    """Whether the user is an executive at a property with at most one surveillance operator."""
    return Role.EXECUTIVE in user.roles_at(casino) and _operators(casino).count() <= 1


def stands_in_for(user: User, stored: StoredRound) -> bool:
    """Whether the user decides this round's findings, because the only operator typed a version and so may not."""
    return stands_in(user, stored.casino) and typed_by_operators(stored.casino, stored.versions()).exists()


def typed_by_operators(casino: Property, rounds: StoredRoundQuerySet) -> StoredRoundQuerySet:
    """Those of the versions that one of the property's surveillance operators entered by hand."""
    return rounds.filter(source__in=casino.imports.filter(door=_HAND, brought_by__in=_operators(casino).values("user")))


def _operators(casino: Property) -> QuerySet[Grant]:
    return Grant.objects.filter(casino=casino, role=Role.SURVEILLANCE, user__is_active=True)


def not_about(user: User, records: QuerySet[_Record]) -> QuerySet[_Record]:
    """The records, such as leads or cases, whose `dealer` is not this person."""
    dealers = records.exclude(dealer="").values_list("dealer", flat=True).distinct()
    return records.exclude(dealer__in=[dealer for dealer in dealers if is_named(user, dealer)])


def _in_the_pit(user: User, casino: Property) -> str:
    reason = "You also hold a role in the pit, and the pit never clears its own findings."
    return reason if user.roles_at(casino) & PIT else ""


def is_named(user: User, logged: str) -> bool:
    """Whether a log's cell names this person: by employee ID, user name, or full name in either order."""
    return any(same_person(_words(logged), _words(name)) for name in _names_of(user))


def _names_of(user: User) -> list[str]:
    return [user.employee_id, user.username, user.get_full_name(), f"{user.last_name} {user.first_name}".strip()]


def _words(name: str) -> str:
    return " ".join(name.replace(",", " ").split())
