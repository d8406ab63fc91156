"""Building blocks for list pages, each of which is a queryset, a filter set and a table."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import django_filters
import django_tables2
from django.core.paginator import InvalidPage
from django.db.models import QuerySet
from django.forms import BoundField
from django.http import HttpRequest

from pitaudit.web.forms import DayField
from pitaudit.web.templatetags import kit

_LAST_PAGE = 1_000_000  # Keeps the query's OFFSET within what the database accepts.
_FIGURES = {"th": {"class": "num"}, "td": {"class": "num"}, "tf": {"class": "num"}}


class ListTable(django_tables2.Table):
    """The base table of list pages.

    Columns are not sortable by default, since sorting millions of rows needs an index.
    """

    empty_title = "Nothing here yet"
    empty_detail = ""
    stacks = False  # On a phone, each row is a block with no headings. Cells of the class `whole-line` get a line each.

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **{"orderable": False, **options})


class NumberColumn(django_tables2.Column):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **{"attrs": _FIGURES, **options})


class MoneyColumn(NumberColumn):
    def render(self, value: int) -> str:
        return kit.money(value)


class TimeColumn(django_tables2.Column):
    def render(self, value: datetime) -> str:
        return kit.when(value)


class DayColumn(django_tables2.Column):
    def render(self, value: date) -> str:
        return kit.day(value)


class CardsColumn(django_tables2.Column):
    def render(self, value: str) -> str:
        return kit.cards(value, "sm")


class DayFilter(django_filters.DateFilter):
    field_class = DayField


class FilterSet(django_filters.FilterSet):
    folded: tuple[str, ...] = ()  # Kept under "More filters" until one of them is used.

    def shown_fields(self) -> list[BoundField]:
        return [field for field in self.form.visible_fields() if field.name not in self.folded]

    def folded_fields(self) -> list[BoundField]:
        return [field for field in self.form.visible_fields() if field.name in self.folded]

    def in_use(self) -> bool:
        return any(self.request.GET.get(name) for name in self.filters)

    def folded_in_use(self) -> bool:
        return any(self.request.GET.get(name) for name in self.folded)


@dataclass(frozen=True, slots=True)
class Listing:
    table: ListTable
    filters: FilterSet | None
    queryset: Any


def listing(
    request: HttpRequest,
    queryset: QuerySet[Any] | list[Any],
    table_class: type[ListTable],
    filterset_class: type[FilterSet] | None = None,
    per_page: int = 50,
    **table_options: Any,
) -> Listing:
    """Filter, sort and paginate by the request's query string.

    No COUNT is run, and an invalid filter matches nothing.
    """
    filters = filterset_class(request.GET, queryset, request=request) if filterset_class else None
    if filters:
        queryset = filters.qs if filters.is_valid() else filters.queryset.none()
    table = table_class(queryset, **table_options)
    django_tables2.RequestConfig(request, paginate=False).configure(table)
    try:
        number = min(int(request.GET.get(table.prefixed_page_field, 1)), _LAST_PAGE)
        table.paginate(django_tables2.LazyPaginator, per_page, number)
    except (InvalidPage, ValueError):
        table.paginate(django_tables2.LazyPaginator, per_page, 1)
    return Listing(table, filters, queryset)
