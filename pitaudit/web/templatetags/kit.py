"""Tags and filters that every template has without `{% load %}`. Table columns call them as functions."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Any

from django import template
from django.http import HttpRequest
from django.templatetags.static import static
from django.urls import reverse
from django.utils import dateformat, timezone
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from pitaudit.accounts.roles import Duty
from rounds.game.cards import BY_NAME, RANKS, Card, rank_of, suit_of
from rounds.game.money import dollars
from rounds.models import Property

register = template.Library()

NOTHING = "—"
SOON = timedelta(hours=2)
_SUITS = ("clubs", "diamonds", "hearts", "spades")
_RANK_WORDS = {"T": "10", "J": "jack", "Q": "queen", "K": "king", "A": "ace"}
_SEVERITIES = {"high": "danger", "medium": "warning", "low": "neutral"}


@register.filter
def money(cents: int | str | None) -> str:
    if cents is None or cents == "":  # A template gives "" for what it cannot find.
        return NOTHING
    return format_html('<span class="money">{}</span>', dollars(int(cents)))


@register.filter
def when(moment: datetime | None) -> str:
    """The date and time in the property's zone, which is named because an hour repeats each autumn."""
    return _time(moment, "M j, Y H:i T")


@register.filter
def clock(moment: datetime | None) -> str:
    return _time(moment, "H:i")


def _time(moment: datetime | None, layout: str) -> str:
    if not moment:
        return NOTHING
    local = timezone.localtime(moment)
    # Django's own "T" is blank in a repeated hour, which is when it is needed.
    text = dateformat.format(local, layout.removesuffix("T")) + (str(local.tzname()) if layout.endswith("T") else "")
    exact = local.isoformat(timespec="seconds")
    return format_html('<time datetime="{}" title="{}">{}</time>', exact, f"{local:%Y-%m-%d %H:%M:%S %Z}", text)


@register.filter
def day(value: date | None) -> str:
    if not value:
        return NOTHING
    return format_html('<time datetime="{}">{}</time>', value.isoformat(), dateformat.format(value, "D, M j, Y"))


@register.filter
def may(request: HttpRequest, duty: str) -> bool:
    casino = getattr(request, "casino", None)
    return bool(casino and request.user.is_authenticated and request.user.may(Duty[duty], casino))


@register.simple_tag
def time_left(due_by: datetime | None) -> str:
    if not due_by:
        return NOTHING
    left = due_by - timezone.now()
    if left < timedelta():
        text, tone = f"{_span(-left)} late", "danger"
    else:
        text, tone = f"{_span(left)} left", "warning" if left < SOON else "neutral"
    deadline = timezone.localtime(due_by)
    return format_html(
        '<time class="tag tag-{}" datetime="{}" title="Due by {}" data-deadline>{}</time>',
        *(tone, deadline.isoformat(timespec="seconds"), f"{deadline:%Y-%m-%d %H:%M %Z}", text),
    )


def _span(span: timedelta) -> str:
    hours, minutes = divmod(span // timedelta(minutes=1), 60)
    return f"{hours // 24} days" if hours >= 48 else f"{hours} h {minutes} min" if hours else f"{minutes} min"


@register.simple_tag
def link(text: object, url: str) -> SafeString:
    """A link, or the bare text if there is nowhere that the user may go."""
    return format_html('<a href="{}">{}</a>', url, text) if url else format_html("{}", text)


def log_name(name: object) -> SafeString:
    """A name from a log, such as a dealer's ID, kept on one line in a narrow column."""
    return format_html('<span class="log-name">{}</span>', name)


def page_about(casino: Property, kind: str, name: str) -> str:
    """The address of the page about a dealer, a player or a table."""
    return reverse(f"office:{kind}", args=[casino.slug], query={"name": name})


@register.simple_tag(takes_context=True)
def about(context: template.RequestContext, kind: str, name: str) -> SafeString:
    """A dealer's, player's or table's name, as a link to their page."""
    return link(name, page_about(context["request"].casino, kind, name))


@register.simple_tag
def badge(label: str, tone: str = "neutral") -> SafeString:
    return format_html('<span class="tag tag-{}">{}</span>', tone, label)


@register.simple_tag
def severity(level: int | str) -> SafeString:
    name = list(_SEVERITIES)[level - 1] if isinstance(level, int) else level.lower()
    return format_html('<span class="tag tag-dot tag-{}">{}</span>', _SEVERITIES[name], name.capitalize())


@register.simple_tag
def icon(name: str) -> SafeString:
    return format_html('<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', static("web/icons.svg"), name)


@register.simple_tag
def cards(hand: str | Iterable[Card] | None, size: str = "md") -> str:
    dealt = [BY_NAME[name] for name in hand.split()] if isinstance(hand, str) else list(hand or ())
    if not dealt:
        return NOTHING
    faces = [(RANKS[rank_of(card)], _SUITS[suit_of(card)]) for card in dealt]
    drawn = format_html_join(
        "",
        '<span class="playing-card {}"><b>{}</b>{}</span>',
        ((suit, rank.replace("T", "10"), icon(suit)) for rank, suit in faces),
    )
    return _hand(drawn, ", ".join(f"{_RANK_WORDS.get(rank, rank)} of {suit}" for rank, suit in faces), size)


@register.simple_tag
def face_down(count: int = 1, size: str = "md") -> SafeString:
    backs = SafeString('<span class="playing-card face-down"></span>' * count)
    return _hand(backs, f"{count} card{'s' * (count != 1)} face down", size)


def _hand(drawn: SafeString, spoken: str, size: str) -> SafeString:
    return format_html('<span class="hand hand-{}" role="img" aria-label="{}">{}</span>', size, spoken, drawn)


@register.inclusion_tag("web/empty_state.html")
def empty_state(title: str, detail: str = "") -> dict[str, Any]:
    return {"title": title, "detail": detail}
