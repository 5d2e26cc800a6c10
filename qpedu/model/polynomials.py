"""Arithmetic on polynomials of degree at most 2, each a dict of its terms."""

from itertools import product
from typing import TypeAlias

from qpedu.errors import QPError
from qpedu.model import text

Symbol: TypeAlias = tuple[int, str]  # a variable's place in the order of declaration, and its name
Terms: TypeAlias = dict[tuple[Symbol, ...], float]  # 3xy + 2 is {(x, y): 3, (): 2}

MOST_PRODUCTS = 10_000_000  # multiplying out this many pairs of terms takes about a gigabyte


def degree(terms: Terms) -> int:
    """The degree, not counting terms that have cancelled."""
    return max((len(term) for term, value in terms.items() if value), default=0)


def add_to(total: Terms, terms: Terms, factor: float = 1.0) -> Terms:
    """Add factor · terms to `total`, in place, and return it."""
    for term, value in terms.items():
        total[term] = total.get(term, 0.0) + factor * value
    return total


def times(a: Terms, b: Terms) -> Terms:
    """a · b."""
    if degree(a) + degree(b) > 2:
        raise QPError(
            f"({written(a)})·({written(b)}) is cubic or higher. "
            "In a QP, write terms of at most two variables, such as x*y or x**2."
        )
    if len(a) * len(b) > MOST_PRODUCTS:
        raise QPError(
            f"This product has {len(a) * len(b):,} terms, and the limit is {MOST_PRODUCTS:,}. "
            "Give a long sum a variable of its own: write t**2, with the constraint t == sum(v)."
        )
    terms: Terms = {}
    for (s, u), (t, v) in product(a.items(), b.items()):
        term = tuple(sorted(s + t))[:2]  # a longer one has the coefficient 0
        terms[term] = terms.get(term, 0.0) + u * v
    return terms


def over(a: Terms, b: Terms) -> Terms:
    """a / b."""
    if degree(b) or not b.get(()):
        raise QPError(
            f"A QP cannot divide by {written(b)}. Divide only by a nonzero number, "
            "or multiply through: for y > 0, write x/y <= 2 as x <= 2*y."
        )
    return {term: value / b[()] for term, value in a.items()}


def power(a: Terms, b: Terms) -> Terms:
    """a ** b."""
    if degree(b) or b.get(()) not in (0, 1, 2):
        raise QPError(
            f"({written(a)})**({written(b)}) is not quadratic. A QP has no cubic or other "
            "powers: write terms such as x, x*y and x**2."
        )
    return times(a if b[()] >= 1 else {(): 1.0}, a if b[()] == 2 else {(): 1.0})


def written(terms: Terms) -> str:
    """The polynomial as text, its highest terms first."""

    def monomial(term: tuple[Symbol, ...]) -> str:
        names = [text.symbol(name) for _, name in term]
        return names[0] + "²" if len(set(term)) < len(term) else "·".join(names)

    order = sorted(terms, key=lambda term: (-len(term), term))
    return text.combination([(terms[term], monomial(term)) for term in order], text.coefficient)
