"""The form of an expression, apart from its labels and numbers; and one expression that stands for several.

Expressions of one form differ only at their leaves. Where a label differs it becomes an index, and where a number
differs it becomes a coefficient. That turns the terms of a sum into one term, and a family into one equation.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

#: Gives the node that stands for a column of labels from one dimension.
Bind = Callable[[tuple[Any, ...], str], "Node"]


@dataclass(frozen=True)
class Reach:
    """What a sum runs over: the labels of each index, and whether that is all that its variables have.

    Once a family is merged, `members` has one entry for each of its elements.
    """

    indices: tuple[Node, ...]
    members: tuple[frozenset[tuple[Any, ...]], ...]
    whole: bool


@dataclass(eq=False)
class Node:
    """One of these, by `kind`:

    add       terms
    term      a number, then factors; `name` is '-' if it is simply subtracted
    over      a factor that divides
    sum       one term, with a `Reach` as its `value`
    ref       the variable `name` at its labels
    call      the function or relation `name` of its arguments
    number    `value` is a float, or a tuple of all the values that it takes over the indices in `args`
    label     `value`, from the dimension `name`
    index     a running index of the dimension `name`, told from others by `value`
    lookup    a label of the dimension `name` that depends on the indices in `args`
    """

    kind: str
    name: str = ""
    args: Sequence[Node] = ()
    value: Any = None
    #: For a number, the depths of the sums along which it varies. The equation's own indices have the depth 0.
    depths: frozenset[int] = frozenset()
    #: Equal for nodes that differ only in their labels and numbers; and for nodes that do not differ at all.
    form: int = field(init=False)
    content: int = field(init=False)

    def __post_init__(self) -> None:
        parts = [arg.form for arg in self.args]
        own: Hashable = self.value if self.kind == "index" else None
        self.form = hash((self.kind, self.name, own, *(sorted(parts) if self.kind == "add" else parts)))
        told = self.value.members if self.kind == "sum" else str(self.value)  # as numbers, -1 and -2 hash alike
        self.content = hash((self.kind, self.name, told, *(arg.content for arg in self.args)))

    def walk(self) -> Iterator[Node]:
        yield self
        for arg in self.args:
            yield from arg.walk()


def below_zero(value: Any) -> bool:
    return all(map(below_zero, value)) if isinstance(value, tuple) else value < 0


def negative(node: Node) -> bool:
    """Whether a term, or a sum of terms, is subtracted."""
    if node.kind == "sum":
        return negative(node.args[0])
    return node.kind == "term" and (node.name == "-" or below_zero(node.args[0].value))


def merge(nodes: Sequence[Node], bind: Bind, depth: int) -> Node:
    """One node for several of the same form."""
    first = nodes[0]
    if first.kind == "label":
        return bind(tuple(node.value for node in nodes), first.name)
    if first.kind == "number":
        values = tuple(node.value for node in nodes)
        if len({(node.value, node.depths) for node in nodes}) == 1:
            return first
        return Node("number", value=values, depths=frozenset([depth]).union(*(node.depths for node in nodes)))
    if first.kind == "add":  # its terms may come in any order
        orders = [sorted(range(len(node.args)), key=[arg.form for arg in node.args].__getitem__) for node in nodes]
        columns = {
            places[0]: [node.args[place] for node, place in zip(nodes, places, strict=True)]
            for places in zip(*orders, strict=True)
        }
        return Node("add", args=[merge(columns[place], bind, depth) for place in sorted(columns)])
    args = [merge(column, bind, depth) for column in zip(*(node.args for node in nodes), strict=True)]
    value = first.value
    if first.kind == "sum":
        members = tuple(own for node in nodes for own in node.value.members)
        value = Reach(value.indices, members, all(node.value.whole for node in nodes))
    return Node(first.kind, first.name, args, value)


def collect(terms: Sequence[Node], count: Callable[[Node], int]) -> list[Node]:
    """The terms, with those of one form gathered into a sum. `count` says how many elements a reference can reach."""
    alike: dict[int, list[Node]] = {}
    for term in terms:
        alike.setdefault(term.form, []).append(term)
    return [node for group in alike.values() for node in (_summed(group, count) if len(group) > 1 else group)]


def _summed(terms: list[Node], count: Callable[[Node], int]) -> list[Node]:
    depth = 1 + max((node.value[0] for node in terms[0].walk() if node.kind == "index"), default=0)
    indices: dict[tuple[Any, ...], Node] = {}

    def bind(labels: tuple[Any, ...], dimension: str) -> Node:
        if len(set(labels)) == 1:
            return Node("label", dimension, value=labels[0])
        return indices.setdefault(labels, Node("index", dimension, value=(depth, len(indices))))

    term = merge(terms, bind, depth)
    members = frozenset(zip(*indices, strict=True))
    if len(members) < len(terms):
        return terms  # their labels do not tell them apart
    own = {index.value for index in indices.values()}
    reaching = (ref for ref in term.walk() if ref.kind == "ref" and _running(ref) == own)
    whole = any(count(ref) == len(members) for ref in reaching)
    return [Node("sum", args=[term], value=Reach(tuple(indices.values()), (members,), whole))]


def _running(ref: Node) -> set[Any]:
    return {arg.value for arg in ref.args if arg.kind == "index"}


def generalise(nodes: Sequence[Node], keys: Sequence[tuple[Any, ...]], dimensions: Sequence[str]) -> Node:
    """One equation for the elements at `keys`, in which the index (0, n) is the nth of theirs."""
    columns = list(zip(*keys, strict=True))

    def bind(labels: tuple[Any, ...], dimension: str) -> Node:
        equal = [n for n, column in enumerate(columns) if column == labels]
        named = [n for n in equal if dimensions[n] == dimension]
        if named or (equal and len(set(labels)) > 1):
            place = (named or equal)[0]
            return Node("index", dimensions[place], value=(0, place))
        return Node("label", dimension, value=labels[0]) if len(set(labels)) == 1 else Node("lookup", dimension)

    return _indexed(merge(nodes, bind, 0), [Node("index", name, value=(0, n)) for n, name in enumerate(dimensions)])


def _indexed(node: Node, scope: Sequence[Node]) -> Node:
    """The node, with each coefficient and lookup given the indices that it depends on."""
    if node.kind in ("number", "lookup"):
        return replace(node, args=[one for one in scope if node.kind == "lookup" or one.value[0] in node.depths])
    inner = [*scope, *node.value.indices] if node.kind == "sum" else scope
    return replace(node, args=[_indexed(arg, inner) for arg in node.args])
