"""The menu, the search box and the notices above every page. Each app adds its own part."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Section:
    order: int
    label: StrOrPromise


RISK, BOOK, MARKET = Section(10, _("Risk")), Section(20, _("Book")), Section(30, _("Market"))
ENFORCEMENT = Section(15, _("Enforcement"))
REGISTRY, RECORDS = Section(24, _("Registry")), Section(26, _("Registry's records"))
SUPERVISION, OVERSIGHT = Section(23, _("Supervision")), Section(25, _("Oversight"))
OFFICE = Section(90, _("Office"))


@dataclass(frozen=True)
class Item:
    section: Section
    label: StrOrPromise
    route: str
    permission: str
    count: Callable[[Any], int] | None = None  # of things that await this user

    @property
    def url(self) -> str:
        return reverse(self.route)


@dataclass(frozen=True)
class MenuSection:
    order: int
    label: StrOrPromise
    items: list[tuple[Item, int]]
    is_open: bool

    @property
    def count(self) -> int:
        return sum(count for _item, count in self.items)


@dataclass(frozen=True)
class Hit:
    kind: StrOrPromise
    title: str
    detail: str
    url: str
    exact: bool = False


_SHORT_MENU = 20  # items; a longer one starts folded
Finder = Callable[[Any, str], Iterable[Hit]]
_items: dict[str, Item] = {}
_finders: list[tuple[str, Finder]] = []
notices: list[Callable[[Any], str | None]] = []


def add(
    section: Section,
    label: StrOrPromise,
    route: str,
    permission: str,
    count: Callable[[Any], int] | None = None,
) -> None:
    _items[route] = Item(section, label, route, permission, count)


def items_for(user: Any) -> list[Item]:
    """The first is where the user lands."""
    allowed = (item for item in _items.values() if user.has_perm(item.permission))
    return sorted(allowed, key=lambda item: item.section.order)


def menu(user: Any, path: str) -> tuple[list[MenuSection], str]:
    """The sections, and the address of the item that `path` belongs to."""
    items = items_for(user)
    here = max((item.url for item in items if path.startswith(item.url)), key=len, default="")
    sections: list[MenuSection] = []
    for section, own in groupby(items, lambda item: item.section):
        counted = [(item, item.count(user) if item.count else 0) for item in own]
        is_open = len(items) <= _SHORT_MENU or not sections or any(item.url == here for item, _n in counted)
        sections.append(MenuSection(section.order, section.label, counted, is_open))
    return sections, here


def finds(permission: str) -> Callable[[Finder], Finder]:
    def register(finder: Finder) -> Finder:
        _finders.append((permission, finder))
        return finder

    return register


def search(user: Any, text: str) -> list[Hit]:
    hits = [hit for permission, finder in _finders if user.has_perm(permission) for hit in finder(user, text)]
    return sorted(hits, key=lambda hit: not hit.exact)
