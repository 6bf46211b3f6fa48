"""A model's traced functions in C."""

import math
from collections import defaultdict
from collections.abc import Iterator

from ..branches import Assignment, Branch, statements_for
from ..graph import Node, needed_for
from ..tracing import ARRAYS, Stage, Trace

_INFIX = {"add": "+", "sub": "-", "mul": "*", "truediv": "/"}
_INFIX |= {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}
_SIGNATURE = ", ".join(f"const double *{array}" for array in ARRAYS) + ", double *result"
_QUIET = """
/* A variable is read only under the conditions that it was assigned under, which a compiler may not see. */
#if defined(__clang__)
#pragma clang diagnostic ignored "-Wsometimes-uninitialized"
#elif defined(__GNUC__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

/* For a long function that no step calls. Optimising it would take seconds, and save microseconds. */
#if defined(__clang__)
#define UNOPTIMISED __attribute__((optnone, noinline))
#else
#define UNOPTIMISED
#endif

#ifdef __GNUC__
#define ALWAYS_INLINE __attribute__((always_inline)) inline
#else
#define ALWAYS_INLINE inline
#endif"""
_OF_EVERY_STEP = ("advance", "check_inputs", "check_outputs")
_LONG = 1000
"""In lines."""


def _literal(value: float) -> str:
    if isinstance(value, bool):
        return str(int(value))
    text = repr(abs(value)) if math.isfinite(value) else "INFINITY" if math.isinf(value) else "NAN"
    return f"(-{text})" if math.copysign(1.0, value) < 0 else text


class _Function:
    def __init__(self, stage: Stage, prefix: str = "v") -> None:
        self.stage = stage
        self.locals = {node: f"{prefix}{i}" for i, node in enumerate(needed_for(stage.results, stage.known))}
        self.places = defaultdict(list)
        for index, node in enumerate(stage.results):
            self.places[node].append(index)

    def name(self, node: Node) -> str:
        if node in self.locals:
            return self.locals[node]
        if node.operation == "number":
            return _literal(node.detail)
        if node.operation == "element":
            return "{}[{}]".format(*node.detail)
        constant = f"constants[{self.stage.known[node]}]"
        return f"({constant} > 0.0)" if node.is_truth else constant

    def value(self, node: Node) -> str:
        operands = [self.name(operand) for operand in node.operands]
        if node.operation == "after":
            return f"{operands[0]}[{node.detail}]"
        if node.operation == "select":
            return "{} ? {} : {}".format(*operands)
        if node.operation == "lookup":
            table, (*axes, size) = f"{node.detail.array} + {node.detail.offset}", node.detail.capacities
            grid = f"&(const Grid){{{len(axes)}, {{{', '.join(map(str, axes))}}}, {size}}}"
            reading = f"interpolate({grid}, {table}, (const double[]){{{', '.join(operands)}}})"
            return f"*({table}) > 0.0 ? {reading} : 0.0"
        if all(operand.is_truth for operand in node.operands):
            operands[0] = f"(double){operands[0]}"
        if node.operation in _INFIX:
            return f" {_INFIX[node.operation]} ".join(operands)
        return f"-{operands[0]}" if node.operation == "neg" else f"{node.operation}({', '.join(operands)})"

    def stores(self, node: Node) -> Iterator[str]:
        return (f"result[{index}] = {self.name(node)};" for index in self.places.get(node, ()))

    def block(self, statements: list[Assignment | Branch]) -> Iterator[str]:
        for each in statements:
            if isinstance(each, Assignment) and each.node.operation == "loop":
                yield from _Pass(self, each.node).loop()
                continue
            if isinstance(each, Assignment):
                value = self.value(each.node) if each.source is each.node else self.name(each.source)
                yield f"{self.name(each.node)} = {value};"
                yield from self.stores(each.node)
                continue
            yield f"if ({'' if each.if_true else '!'}{self.name(each.condition)}) {{"
            yield from (f"    {line}" for line in self.block(each.if_true or each.if_false))
            if each.if_true and each.if_false:
                yield "} else {"
                yield from (f"    {line}" for line in self.block(each.if_false))
            yield "}"

    def declarations(self) -> Iterator[str]:
        def declared(node: Node, name: str) -> str:
            if node.operation == "loop":
                return f"{name}[{len(node.detail.results)}]"
            # A first value would keep a double alive across every branch.
            return f"{name} = 0" if node.is_truth else name

        for kind, is_truth in (("double", False), ("int", True)):
            names = [declared(*each) for each in self.locals.items() if each[0].is_truth == is_truth]
            yield from (f"{kind} {', '.join(names[i : i + 10])};" for i in range(0, len(names), 10))

    def body(self) -> Iterator[str]:
        yield from self.declarations()
        yield ", ".join(f"(void){array}" for array in (*ARRAYS, "result")) + ";"
        for node in self.places:
            yield from () if node in self.locals else self.stores(node)
        yield from self.block(statements_for(self.stage.results, self.stage.known))


class _Pass(_Function):
    """The body of a loop. An array, named as the loop's node is, holds what the last pass gave."""

    def __init__(self, outer: _Function, node: Node) -> None:
        self.outer, self.node, self.array = outer, node, outer.name(node)
        self.carried = {each: f"{self.array}[{place}]" for place, each in node.detail.carried.items()}
        results = [*node.detail.results, node.detail.again]
        super().__init__(Stage(results, dict.fromkeys(node.operands, 0)), f"{self.array}_")

    def name(self, node: Node) -> str:
        return self.locals.get(node) or self.carried.get(node) or self.outer.name(node)

    def stores(self, node: Node) -> Iterator[str]:
        return iter(())

    def loop(self) -> Iterator[str]:
        *results, again = map(self.name, self.stage.results)
        for name, first in zip(self.carried.values(), self.node.operands, strict=False):
            yield f"{name} = {self.name(first)};"
        lines = [
            *self.declarations(),
            *self.block(statements_for(self.stage.results, self.stage.known)),
            f"const double next[] = {{{', '.join(results)}}};",
            f"const int again = {again};",
            *(f"{self.array}[{i}] = next[{i}];" for i in range(len(results))),
            "if (!again) break;",
        ]
        yield f"for (int pass = 0; pass < {self.node.detail.most}; pass++) {{"
        yield from (f"    {line}" for line in lines)
        yield "}"


def equations_in_c(name: str, trace: Trace) -> str:
    """One function `model_<stage>` for each stage. It needs `interpolate.c`."""
    lines = [f"/* {name}: its equations, generated by axlefmu. model.h explains the functions. */", _QUIET]
    for stage_name, stage in trace.stages.items():
        body = [f"    {line}" for line in _Function(stage).body()]
        manner = "inline" if stage_name in _OF_EVERY_STEP or len(body) < _LONG else "UNOPTIMISED"
        manner = "ALWAYS_INLINE" if stage_name == "advance" else manner  # into a step for each processor
        lines += ["", f"static {manner} void model_{stage_name}({_SIGNATURE}) {{", *body, "}"]
    return "\n".join(lines) + "\n"
