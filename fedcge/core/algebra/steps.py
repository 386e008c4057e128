"""A long equation as a short one, with letters for its alternatives, its repeated parts and its long brackets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from string import ascii_uppercase

from .forms import Node, negative

#: In characters of variables' names: an equation that is too long to take in, and a part that is worth a letter.
_LONG, _WORTH = 130, 30
_MOST_TERMS = 12  # of a sum whose runs of terms are tried as parts


def in_steps(equation: Node) -> list[Node]:
    """The equation, and then the definition of each letter that it uses."""
    statements = [equation]
    if _length([equation]) <= _LONG:
        return statements
    taken = {node.name for node in equation.walk()} | {"S"}
    for letter in (one for one in ascii_uppercase if one not in taken):
        if not (part := _alternative(statements[0]) or _repeated(statements) or _bracket(statements)):
            break
        statements = [_replaced(one, _signature(part), letter) for one in statements]
        body = Node("add", args=part) if part[0].kind in ("term", "sum") else _alone(part[0])
        statements.append(Node("call", "=", [_alone(Node("ref", letter, _free(part))), body]))
    return statements


def _length(nodes: Sequence[Node]) -> int:
    return sum(len(one.name) for node in nodes for one in node.walk() if one.kind == "ref")


def _alone(factor: Node) -> Node:
    return Node("add", args=[Node("term", args=[Node("number", value=1.0), factor])])


def _parts(node: Node) -> Iterator[Sequence[Node]]:
    """A function's value, or each run of terms in a sum."""
    if node.kind == "call" and node.name.isalpha() and node.name != "complements":
        yield [node]
    for start, first in enumerate(node.args if node.kind == "add" and len(node.args) <= _MOST_TERMS else ()):
        if not negative(first):
            yield from (node.args[start:end] for end in range(len(node.args), start, -1))


def _stands_alone(part: Sequence[Node]) -> bool:
    """Whether its indices say all that a part depends on. They do not if they also pick what its sums run over."""
    return all(len(set(one.value.members)) == 1 for node in part for one in node.walk() if one.kind == "sum")


def _repeated(statements: Sequence[Node]) -> Sequence[Node]:
    parts = [part for one in statements for node in one.walk() for part in _parts(node) if _length(part) >= _WORTH]
    signatures = list(map(_signature, parts))
    uses = Counter(signatures)
    repeated = (part for part, own in zip(parts, signatures, strict=True) if uses[own] > 1 and _stands_alone(part))
    return max(repeated, key=_length, default=())


def _alternative(equation: Node) -> Sequence[Node]:
    choices = (node for node in equation.walk() if node.kind == "call" and node.name in ("max", "min"))
    sides = (side.args for node in choices if len(node.args) > 2 for side in node.args)
    fit = (side for side in sides if 0 < len(side) <= _MOST_TERMS and not negative(side[0]) and _stands_alone(side))
    return next((side for side in fit if _length(side) >= _WORTH), ())


def _bracket(statements: Sequence[Node]) -> Sequence[Node]:
    """The longest bracket that would fit on a line, in a statement that is still too long."""
    terms = (
        node for one in statements if _length([one]) > _LONG for node in one.walk() if node.kind in ("term", "over")
    )
    parts = (next(_parts(factor), ()) for term in terms for factor in term.args if factor.kind == "add")
    fit = (part for part in parts if 1.5 * _WORTH <= _length(part) <= 0.6 * _LONG and _stands_alone(part))
    return max(fit, key=_length, default=())


def _signature(part: Sequence[Node]) -> Hashable:
    """Equal for parts that differ only in the names of their indices."""
    numbers: dict[Hashable, int] = {}

    def of(node: Node) -> Hashable:
        value: Hashable = numbers.setdefault(node.value, len(numbers)) if node.kind == "index" else node.value
        if node.kind == "sum":
            value = (tuple(map(of, node.value.indices)), node.value.members[0])
        return (node.kind, node.name, value, *map(of, node.args))

    return tuple(map(of, part))


def _free(part: Sequence[Node]) -> list[Node]:
    nodes = [one for node in part for one in node.walk()]
    bound = {index.value for one in nodes if one.kind == "sum" for index in one.value.indices}
    return list({one.value: one for one in nodes if one.kind == "index" and one.value not in bound}.values())


def _replaced(node: Node, signature: Hashable, letter: str) -> Node:
    """The node, with the letter in place of each part that has the signature."""
    while part := next((one for one in _parts(node) if _signature(one) == signature and _stands_alone(one)), ()):
        short = Node("ref", letter, _free(part))
        if node.kind == "call":
            return short
        start = node.args.index(part[0])
        node = Node("add", args=[*node.args[:start], *_alone(short).args, *node.args[start + len(part) :]])
    args = [_replaced(arg, signature, letter) for arg in node.args]
    if node.kind in ("term", "over"):  # a factor that is now one letter needs no brackets
        args = [arg.args[0].args[1] if _is_letter(arg, letter) else arg for arg in args]
    return replace(node, args=args)


def _is_letter(node: Node, letter: str) -> bool:
    own = node.args[0].args if node.kind == "add" and len(node.args) == 1 and not negative(node.args[0]) else ()
    return len(own) == 2 and own[0].value == 1.0 and own[1].name == letter
