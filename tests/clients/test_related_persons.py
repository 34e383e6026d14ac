import pytest

from riskapp.clients.models import Client
from tests.support import CNPJ, CPFS, do, refused

EMPLOYEE, SPOUSE, PARENT, STRANGER = CPFS


@pytest.fixture
def family(load):
    rows = f"{PARENT};C;Mãe;{SPOUSE}\n{SPOUSE};B;Cônjuge;{EMPLOYEE}\n{EMPLOYEE};A;staff;\n{STRANGER};D;Não;"
    assert load(clients=f"CPF;Nome;Vinculado;related_to\n{rows}")["errors"] == []


def related():
    return dict(Client.objects.exclude(related="no").values_list("document", "related"))


def test_links_may_come_in_any_order(family):
    assert related() == {EMPLOYEE: "staff", SPOUSE: "spouse", PARENT: "parent"}


def test_when_the_employee_leaves_those_related_through_them_stop_being_so(family):
    do("client.set", document=EMPLOYEE, name="A", related="no", reason="Left")
    assert related() == {}


@pytest.mark.parametrize(
    ("document", "category", "link", "field"),
    [
        (STRANGER, "spouse", None, "related_to"),
        (STRANGER, "spouse", SPOUSE, "related_to"),  # item f reaches only a to d
        (STRANGER, "sibling", PARENT, "related_to"),  # item j reaches only a to g
        (STRANGER, "staff", EMPLOYEE, "related_to"),
        (STRANGER, "parent", CNPJ, "related_to"),
        (STRANGER, "company", EMPLOYEE, "related"),
        (CNPJ, "spouse", EMPLOYEE, "related"),
        (CNPJ, "company", CNPJ, "related_to"),
    ],
)
def test_links_that_the_manual_does_not_make(family, document, category, link, field):
    refusal = refused("client.set", document=document, name="X", related=category, related_to=link)
    assert refusal.problems[0].field == field
    assert len(related()) == 3


def test_a_plain_yes_keeps_a_known_category(family, load):
    load(accounts=f"account,document,name,cash,related\na,{SPOUSE},B,0,sim\nb,{CNPJ},Co,0,true")
    assert (related()[SPOUSE], related()[CNPJ]) == ("spouse", "yes")
