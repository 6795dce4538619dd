"""Generates the graphs: versions of a deep taxonomy, sources that repeat each other, and a catalog of those.

At a scale of 10,000 they hold about 580,000 quads.
"""

import datetime
import random
from collections.abc import Iterator

from bench.statements import iri, quad, typed

VERSIONS = 20
SOURCES = 200
SYLLABLES = ["ba", "cor", "den", "fi", "gal", "ho", "ist", "ju", "ka", "lum", "mer", "no", "pra", "qui", "ros", "tan"]
LICENCES = ["open", "research", "commercial", "unknown"]


def quads(scale: int) -> Iterator[str]:
    chance = random.Random(1)
    concepts = scale // 2
    yield from versions(chance, concepts)
    yield from sources(chance, people=scale * 2, concepts=concepts)
    yield from catalog(chance)


def versions(chance: random.Random, concepts: int) -> Iterator[str]:
    """Each version renames or moves one concept in fifty."""

    def parent(concept: int) -> int:
        # A near parent makes the tree hundreds of levels deep.
        return chance.randrange(max(0, concept - 40), concept)

    labels = [name(chance) for _ in range(concepts)]
    parents = {concept: parent(concept) for concept in range(1, concepts)}
    for version in range(1, VERSIONS + 1):
        for concept in chance.sample(range(1, concepts), concepts // 50):
            if chance.random() < 0.5:
                labels[concept] = name(chance)
            else:
                parents[concept] = parent(concept)
        graph = f"version/{version}"
        for concept, label in enumerate(labels):
            yield quad(f"concept/{concept}", "kind", iri("Concept"), graph)
            yield quad(f"concept/{concept}", "label", f'"{label}"@en', graph)
            if concept in parents:
                yield quad(f"concept/{concept}", "broader", iri(f"concept/{parents[concept]}"), graph)


def sources(chance: random.Random, people: int, concepts: int) -> Iterator[str]:
    """A person is in about three sources, which agree on all but the score."""
    facts = [
        [
            ("name", f'"{name(chance)}"'),
            ("topic", iri(f"concept/{chance.randrange(concepts)}")),
            *(("knows", iri(f"person/{other}")) for other in chance.sample(range(people), 2)),
        ]
        for _ in range(people)
    ]
    for source in range(1, SOURCES + 1):
        # Person 0 is in every fortieth source, so that queries have somewhere to start at any scale.
        members = chance.sample(range(1, people), people * 14 // 1000) + ([0] if source % 40 == 0 else [])
        for person in members:
            for predicate, value in [*facts[person], ("score", typed(chance.randrange(100), "integer"))]:
                yield quad(f"person/{person}", predicate, value, f"source/{source}")


def catalog(chance: random.Random) -> Iterator[str]:
    for source in range(1, SOURCES + 1):
        published = datetime.date(2024, 1, 1) + datetime.timedelta(days=source)
        yield quad(f"source/{source}", "published", typed(published, "date"), "catalog")
        yield quad(f"source/{source}", "licence", iri(chance.choice(LICENCES)), "catalog")


def name(chance: random.Random) -> str:
    return " ".join("".join(chance.choices(SYLLABLES, k=3)).capitalize() for _ in range(2))
