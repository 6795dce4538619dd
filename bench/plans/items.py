"""Skewed data: nearly every item is of one kind and one colour, and a few are not."""

from collections.abc import Iterator
from dataclasses import dataclass

from bench.measuring.client import Client
from bench.statements import PREFIX, iri, quad, typed

RARE = 10
MAKERS = 500
DETAILS = 40


@dataclass(frozen=True)
class Query:
    patterns: list[str]
    rows: int
    projection: str = "*"

    def run(self, client: Client) -> None:
        client.select(f"{PREFIX}SELECT {self.projection} {{ {' . '.join(self.patterns)} }}", self.rows)


def catalog(items: int) -> Iterator[str]:
    for maker in range(MAKERS):
        yield quad(f"maker/{maker}", "name", f'"Maker {maker}"')
        yield quad(f"maker/{maker}", "country", iri(f"country/{maker % 10}"))
    for item in range(items):
        subject = f"item/{item}"
        yield quad(subject, "kind", iri("rare" if item < RARE else "common"))
        yield quad(subject, "colour", iri("violet" if RARE <= item < 2 * RARE else "grey"))
        yield quad(subject, "name", f'"Item {item}"')
        yield quad(subject, "maker", iri(f"maker/{item % MAKERS}"))
        yield quad(subject, "next", iri(f"item/{item + 1}"))
        if item % 20 == 0:
            yield from (quad(subject, f"detail{detail}", typed(item + detail, "integer")) for detail in range(DETAILS))


def sale(number: int, items: int) -> str:
    """With predicates that the load did not bring."""
    subject = f"sale/{number}"
    return (
        quad(subject, "of", iri(f"item/{number % items}"))
        + quad(subject, "state", iri("disputed" if number < RARE else "paid"))
        + quad(subject, "channel", iri("web"))
        + quad(subject, "amount", typed(number % 300, "integer"))
    )


def by_kind_and_colour(kind: str, colour: str) -> Query:
    return Query([f"?item :kind :{kind}", f"?item :colour :{colour}", "?item :name ?name"], RARE)


RARE_KIND = by_kind_and_colour("rare", "grey")
RARE_COLOUR = by_kind_and_colour("common", "violet")
WITH_MAKERS = Query([*RARE_COLOUR.patterns, "?item :maker ?maker", "?maker :name ?by", "?maker :country ?in"], RARE)
DISPUTED_SALES = Query(
    ["?sale :channel :web", "?sale :state :disputed", "?sale :amount ?amount", "?sale :of ?item", "?item :name ?name"],
    RARE,
)


def star(projected: int) -> Query:
    patterns = [f"?item :detail{detail} ?v{detail}" for detail in range(DETAILS - 1)]
    return Query([*patterns, "?item :kind :rare"], 1, f"?v{projected}")


def chain(projected: int) -> Query:
    patterns = [f"?v{link} :next ?v{link + 1}" for link in range(DETAILS - 1)]
    return Query([*patterns, "?v20 :name 'Item 100'"], 1, f"?v{projected}")
