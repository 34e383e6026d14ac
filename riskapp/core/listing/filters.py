"""The usual filters, for django-filter."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise


def search(hint: StrOrPromise, *paths: str, match: Callable[[str], Q] | None = None) -> django_filters.Filter:
    def narrow(rows: QuerySet[Any], _name: str, text: str) -> QuerySet[Any]:
        conditions = [Q(**{f"{path}__icontains": text}) for path in paths]
        return rows.filter(reduce(operator.or_, [*conditions, match(text)] if match else conditions))

    widget = forms.SearchInput(attrs={"placeholder": hint})
    return django_filters.CharFilter(label=_("Search"), method=narrow, widget=widget, max_length=200)


def exact(label: StrOrPromise, path: str, *, clean: Callable[[str], str] = str) -> django_filters.Filter:
    def narrow(rows: QuerySet[Any], _name: str, text: str) -> QuerySet[Any]:
        return rows.filter(**{path: clean(text)})

    return django_filters.CharFilter(label=label, method=narrow, max_length=200)


def ticker(label: StrOrPromise, path: str) -> django_filters.Filter:
    return exact(label, path, clean=str.upper)


def choice(label: StrOrPromise, path: str, choices: Any) -> django_filters.Filter:
    return django_filters.ChoiceFilter(path, label=label, choices=choices, empty_label=_("All"))


def flag(label: StrOrPromise, condition: Q) -> django_filters.Filter:
    def narrow(rows: QuerySet[Any], _name: str, value: str) -> QuerySet[Any]:
        return rows.filter(condition if value == "true" else ~condition)

    choices = [("true", _("Yes")), ("false", _("No"))]
    return django_filters.ChoiceFilter(label=label, method=narrow, choices=choices, empty_label=_("All"))


def period(path: str) -> dict[str, django_filters.Filter]:
    def bound(label: StrOrPromise, lookup: str) -> django_filters.Filter:
        widget = forms.DateInput(attrs={"type": "date"})
        return django_filters.DateFilter(path, lookup, label=label, widget=widget, input_formats=["%Y-%m-%d"])

    return {"from": bound(_("From"), "gte"), "until": bound(_("Until"), "lte")}
