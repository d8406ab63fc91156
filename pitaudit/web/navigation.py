"""The sidebar. An entry is shown only to users who have the duty that its page requires."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

from django.http import HttpRequest
from django.urls import resolve, reverse

from pitaudit.accounts.models import User
from pitaudit.accounts.roles import Duty, Role
from pitaudit.web.to_do_list import ToDo
from rounds.models import Property


class MenuItem(NamedTuple):
    label: str
    url_name: str
    icon: str
    tabs: tuple[tuple[str, str], ...] = ()  # The label and URL name of each page that it gathers, its own first.
    covers: tuple[str, ...] = ()  # URL names of other pages at and under which it is highlighted.


def _tabbed(label: str, icon: str, *tabs: tuple[str, str]) -> MenuItem:
    return MenuItem(label, tabs[0][1], icon, tabs)


HAND_ENTRY = MenuItem("Enter a round", "imports:enter", "pen")
SECTIONS = {
    "": [MenuItem("Home", "office:home", "home")],
    "Review": [
        MenuItem("Flagged hands", "review:queue", "flag"),
        MenuItem("Approvals", "review:approvals", "check"),
        MenuItem("Rounds", "review:rounds", "cards", covers=("office:dealer", "office:player", "office:table")),
        MenuItem("Cases and leads", "cases:list", "trend", covers=("patterns:leads",)),
    ],
    "Floor": [
        _tabbed("Round logs", "upload", ("Round logs", "imports:list"), ("Re-audit", "reaudit:differences")),
        HAND_ENTRY,
        MenuItem("Table log", "tablelog:log", "book"),
        _tabbed(
            "Cap notices", "mail", ("Cap notices", "delivery:notices"), ("Pro rata calculator", "delivery:calculator")
        ),
        MenuItem("Jackpots", "jackpots:ledger", "chip"),
    ],
    "Records": [
        _tabbed(
            "Tax desk",
            "form",
            ("Wins and forms", "tax:desk"),
            ("Patrons", "tax:patrons"),
            ("Held payouts", "tax:holds"),
            ("Year end", "taxforms:year_end"),
        ),
        _tabbed("Reports", "download", ("Reports", "exports:index"), ("Audit trail", "trail:entries")),
    ],
    "Administration": [
        MenuItem("Users", "office:users", "person"),
        _tabbed(
            "Settings",
            "sliders",
            ("Property and rules", "office:settings"),
            ("Notices", "delivery:settings"),
            ("Surveillance", "review:settings"),
            ("Tax", "tax:settings"),
            ("Jackpots", "jackpots:settings"),
        ),
        MenuItem("System status", "operations:status", "pulse"),
    ],
}
# The pages that update themselves while they are open.
LIVE_PAGES = (
    *("office:home", "review:queue", "review:approvals", "cases:list", "patterns:list"),
    *("imports:conflicts", "delivery:notices", "tax:desk"),
)


class Link(NamedTuple):
    label: str
    url: str
    icon: str


@dataclass
class Navigation:
    request: HttpRequest
    user: User
    to_do: Sequence[ToDo] | None = None  # Given by a page that has gathered it anyway. Others leave it to `live.js`.

    @cached_property
    def properties(self) -> list[Property]:
        return list(self.user.properties())

    @cached_property
    def casino(self) -> Property | None:
        """The current property. On a page that belongs to none, the user's first property."""
        return getattr(self.request, "casino", None) or next(iter(self.properties), None)

    @cached_property
    def roles(self) -> str:
        held = self.user.roles_at(self.casino) if self.casino else set()
        return ", ".join(role.label for role in Role if role in held)

    @cached_property
    def sections(self) -> list[tuple[str, list[Link]]]:
        shown = {
            title: [self._links[each] for each in items if each in self._links] for title, items in SECTIONS.items()
        }
        return [(title, links) for title, links in shown.items() if links]

    @cached_property
    def hand_entry(self) -> Link | None:
        """The "Enter a round" link, if the user may use it. It is urgent, so tablets show it outside the menu too."""
        return self._links.get(HAND_ENTRY)

    @cached_property
    def current(self) -> str:
        """The URL of the sidebar entry to highlight."""
        item, _ = self._place_of(self.request.path)
        return self._links[item].url if item else self.request.path

    @cached_property
    def tabs(self) -> list[tuple[Link, bool]]:
        """The pages that the current entry gathers, if the user may open more than one, and which of them is open."""
        item, here = self._place_of(self.request.path)
        pages = self._pages(item) if item else []
        return [(page, page.url == here) for page in pages] if pages[1:] else []

    @property
    def searches(self) -> bool:
        return bool(self.casino and self.user.may(duty_of("office:search"), self.casino))

    @property
    def live(self) -> bool:
        match = self.request.resolver_match
        return bool(match and match.view_name in LIVE_PAGES and self.request.method == "GET")

    @property
    def waiting(self) -> dict[str, dict[str, int]] | None:
        """What `live.js` needs of the to-dos, if they were given: the sidebar's counts, and urgent work by title."""
        if self.to_do is None:
            return None
        urgent = {item.title: item.count for item in self.to_do if item.urgent}
        return {"counts": dict(self.counts(self.to_do)), "urgent": urgent}

    def counts(self, to_do: Iterable[ToDo]) -> Counter[str]:
        """How much work waits under each entry, by its URL."""
        counts = Counter[str]()
        for work in to_do:
            if not work.overlaps and (item := self._place_of(work.url)[0]):
                counts[self._links[item].url] += work.count
        return counts

    @cached_property
    def _links(self) -> dict[MenuItem, Link]:
        """The entries shown. Each leads to the first of its pages that the user may open."""
        pages = {item: self._pages(item) for items in SECTIONS.values() for item in items}
        return {item: Link(item.label, links[0].url, item.icon) for item, links in pages.items() if links}

    def _pages(self, item: MenuItem) -> list[Link]:
        if not (casino := self.casino):
            return []
        return [
            Link(label, reverse(name, args=[casino.slug]), item.icon)
            for label, name in item.tabs or [(item.label, item.url_name)]
            if self.user.may(duty_of(name), casino)
        ]

    @cached_property
    def _roots(self) -> dict[str, MenuItem]:
        """The URL of every page that an entry stands for. Home is skipped, since its URL is a prefix of them all."""
        return {
            reverse(name, args=[self.casino.slug]): item
            for item in list(self._links)[1:]
            for name in (item.url_name, *(name for _, name in item.tabs), *item.covers)
            if self.casino
        }

    def _place_of(self, url: str) -> tuple[MenuItem | None, str]:
        """The entry that a URL comes under, and the nearest of its pages."""
        root = max((root for root in self._roots if url.startswith(root)), key=len, default="")
        return self._roots.get(root), root


@cache
def duty_of(url_name: str) -> Duty:
    return resolve(reverse(url_name, args=["any"])).func.duty  # type: ignore[attr-defined]


def navigation(request: HttpRequest) -> dict[str, Navigation]:
    """Context processor that gives templates the sidebar as `navigation`."""
    user = getattr(request, "user", None)
    return {"navigation": Navigation(request, user)} if user and user.is_authenticated else {}
