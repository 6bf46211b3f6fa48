"""Turns choices into branches, so that an arm of `select` is evaluated only when it is chosen.

An operation's guard is the conditions that hold at every one of its uses. Operations that share a condition
go into one `if`. None is changed, so neither is any result.
"""

from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass, field

from .graph import Node, needed_for

Guard = frozenset[tuple[Node, bool]]

_COSTS = {"truediv": 4, "sqrt": 4, "select": 2} | dict.fromkeys(
    ("exp", "log", "sin", "cos", "tan", "atan", "lookup", "loop"), 20
)
"""Roughly, in additions."""
_LEAST_SAVING = 8
"""A condition that decides less than this is not worth a branch."""
_DEEPEST = 12
"""Keeps a long chain of choices, as over a table's points, from nesting without end."""


@dataclass(eq=False)
class Assignment:
    """`node` gets the value of `source`: its own, or that of one of its arms."""

    node: Node
    source: Node
    guard: Guard
    needs: list["Assignment"] = field(default_factory=list)


@dataclass
class Branch:
    condition: Node
    if_true: list["Assignment | Branch"]
    if_false: list["Assignment | Branch"]


def _implied(condition: Node, truth: bool, known: Container[Node]) -> Iterator[tuple[Node, bool]]:
    """This, and what follows from it for the parts of a `both` or an `either`."""
    yield condition, truth
    if condition.operation == "select" and condition not in known:
        inner, first, second = condition.operands
        for taken, arm, other in ((True, first, second), (False, second, first)):
            if other.is_always(not truth):
                yield from _implied(inner, taken, known)
                yield from () if arm.is_leaf else _implied(arm, truth, known)


def _guards(nodes: list[Node], results: list[Node], known: Container[Node]) -> dict[Node, Guard]:
    guards: dict[Node, Guard] = dict.fromkeys(results, frozenset())
    for node in reversed(nodes):
        uses = [guards[node]] * len(node.operands)
        for arm, truth in ((1, True), (2, False)) if node.operation == "select" else ():
            narrower = uses[0].union(_implied(node.operands[0], truth, known))
            uses[arm] = narrower if len(narrower) <= _DEEPEST else uses[0]
        for operand, use in zip(node.operands, uses, strict=True):
            guards[operand] = guards.get(operand, use) & use
    return guards


def _assignments(results: list[Node], known: Container[Node]) -> list[Assignment]:
    nodes = needed_for(results, known)
    guards = _guards(nodes, results, known)
    saving: Counter[Node] = Counter()
    for node in nodes:
        deciding = [condition for condition, _ in guards[node]]
        for condition in deciding + list(node.operands[:1] if _chooses_numbers(node) else ()):
            saving[condition] += _COSTS.get(node.operation, 1)

    made: dict[Node, list[Assignment]] = {}
    for node in nodes:
        guard = frozenset(each for each in guards[node] if saving[each[0]] >= _LEAST_SAVING)
        made[node] = [Assignment(node, node, guard)]
        if _chooses_numbers(node) and saving[node.operands[0]] >= _LEAST_SAVING:
            condition, *arms = node.operands
            made[node] = [
                Assignment(node, arm, guard | {(condition, truth)})
                for arm, truth in zip(arms, (True, False), strict=True)
            ]
    assignments = [assignment for parts in made.values() for assignment in parts]
    for each in assignments:
        read = each.node.operands if each.source is each.node else (each.source,)
        needed = (*read, *(condition for condition, _ in each.guard))
        each.needs = [assignment for node in needed for assignment in made.get(node, ())]
    return assignments


def _chooses_numbers(node: Node) -> bool:
    return node.operation == "select" and not node.is_truth


class _Block:
    """The statements of one block, within which `holding` holds. A branch waits until it is needed."""

    def __init__(self, assignments: list[Assignment], holding: Guard, known: Container[Node]) -> None:
        ruled_out = {(condition, not truth) for condition, truth in holding}
        assignments = [each for each in assignments if ruled_out.isdisjoint(each.guard - holding)]
        self.holding, self.known, self.waiting = holding, known, set(assignments)
        self.statements: list[Assignment | Branch] = []
        self.put_off: list[Assignment] = []
        for each in assignments:
            if each.guard <= holding and self._make_ready(each):
                self._write(each)
            else:
                self.put_off.append(each)
        while self.put_off:
            if not any(self._write_from(each) for each in self.put_off):
                raise AssertionError("the guards depend on each other")

    def _write(self, assignment: Assignment) -> None:
        self.statements.append(assignment)
        self.waiting.remove(assignment)

    def _make_ready(self, assignment: Assignment) -> bool:
        while not self.waiting.isdisjoint(assignment.needs):
            wanted = {assignment}
            for each in (assignment, *reversed(self.put_off)):
                if each in wanted:
                    wanted.update(each.needs)
            if not any(self._write_from(each) for each in self.put_off if each in wanted):
                return False
        return True

    def _write_from(self, first: Assignment) -> bool:
        """Write an assignment that was put off, if it is ready, with all that can share its branch."""
        if not self.waiting.isdisjoint(first.needs):
            return False
        if first.guard <= self.holding:
            self._write(first)
        else:
            self._write_branch(first)
        self.put_off = [each for each in self.put_off if each in self.waiting]
        return True

    def _write_branch(self, first: Assignment) -> None:
        shares = Counter(condition for each in self.put_off for condition, _ in each.guard - self.holding)
        open_conditions = (condition for condition, _ in first.guard - self.holding)
        # The widest is outermost. Of equals, the younger may imply the older, and spare its test.
        condition = max(open_conditions, key=lambda each: (shares[each], each.serial))
        arms: dict[bool, list[Assignment]] = {True: [], False: []}
        for each in self.put_off:
            truths = [truth for truth in arms if (condition, truth) in each.guard - self.holding]
            if truths and self.waiting.isdisjoint(each.needs):
                arms[truths[0]].append(each)
                self.waiting.remove(each)
        blocks = (
            _Block(arm, self.holding.union(_implied(condition, truth, self.known)), self.known)
            for truth, arm in arms.items()
        )
        self.statements.append(Branch(condition, *(block.statements for block in blocks)))


def statements_for(results: list[Node], known: Container[Node]) -> list[Assignment | Branch]:
    """A condition may be tested where it was not assigned, to no effect. So give each a first value."""
    return _Block(_assignments(results, known), frozenset(), known).statements
