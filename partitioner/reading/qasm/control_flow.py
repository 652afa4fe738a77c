"""`if`, `switch` and loops. What is known is decided now, and the rest becomes branches."""

from collections.abc import Callable, Sequence
from functools import partial, reduce

from partitioner.errors import InputError
from partitioner.limits import MAX_NESTING, check_limit
from partitioner.reading.logic import FALSE, TRUE
from partitioner.reading.qasm.classical import values
from partitioner.reading.qasm.classical.expressions import Evaluator, Scope
from partitioner.reading.qasm.classical.measured import Word
from partitioner.reading.qasm.classical.values import Sized, Value
from partitioner.reading.qasm.classical.variables import Changes
from partitioner.reading.qasm.parsing import syntax
from partitioner.reading.qasm.selection import Wires
from partitioner.reading.qasm.steps import Equality
from partitioner.reading.unsupported import WHY_NOT_WHILE

_LOOP = 2  # what a loop counts for, in statements


class ControlFlow:
    """`block` runs a block, and `loops` counts those around the statement that is being run."""

    def __init__(
        self, evaluator: Evaluator, block: Callable[[syntax.Block | None, Scope], None]
    ) -> None:
        self.loops = 0
        self._evaluator, self._block = evaluator, block
        self._context, self._variables = evaluator.context, evaluator.variables

    def run_if(self, node: syntax.If, scope: Scope) -> None:
        test = self._test(node.condition, scope)
        if isinstance(test, bool):
            self._block(node.then if test else node.otherwise, Scope(scope))
            return
        diagram, readings = self._variables.diagram, self._evaluator.record.readings
        tested = list(map(readings.current, test.bits)) if isinstance(test, Equality) else []
        then, otherwise = self._branch(test, node.then, node.otherwise, scope)
        if then or otherwise:
            if isinstance(test, Equality):
                test = self._evaluator.measured.passes(test, list(map(diagram.bit, tested)))
            self._variables.merge([(test, then), (diagram.negated(test), otherwise)])

    def _test(self, node: syntax.Expression, scope: Scope) -> bool | Equality | int:
        """Its value if that is known, or else a test of a register or a Boolean function."""
        measured = self._evaluator.measured
        test = measured.cast(self._evaluator.value(node, scope), "bool", None)
        if isinstance(test, Equality) and self._variables.any_computed(test.bits):
            test = measured.word(test)
        if isinstance(test, Word):
            return {FALSE: False, TRUE: True}.get(test.digits[0], test.digits[0])
        return test

    def _branch(
        self, test: Equality | int, then: syntax.Block, otherwise: syntax.Block | None, scope: Scope
    ) -> list[Changes]:
        """Record a branch, and give what each of its two blocks assigns."""
        record, changes = self._evaluator.record, []

        def run(block: syntax.Block | None) -> None:
            changes.append(self._variables.apart(partial(self._block, block, Scope(scope))))

        check_limit("`if`s within one another", record.depth + 1, MAX_NESTING)
        record.branch(test, self._variables.diagram, partial(run, then), partial(run, otherwise))
        return changes

    def run_switch(self, node: syntax.Switch, scope: Scope) -> None:
        """The cases exclude each other, so each is a branch of its own, and none is nested."""
        measured, diagram = self._evaluator.measured, self._variables.diagram
        value = measured.settled(self._evaluator.value(node.value, scope))
        like = value.like if isinstance(value, Word) else value
        if not isinstance(like, int | Sized):
            raise InputError(f"`switch` takes an integer, not {values.described(like)}")
        arms = []
        for labels, block in self._cases(node, scope):
            self._context.spend(len(labels) // 4)
            tests = [measured.compared("==", value, label) for label in labels]
            arms.append((reduce(diagram.either, tests), block))
        if node.default:
            taken = reduce(diagram.either, [test for test, _ in arms], FALSE)
            arms.append((diagram.negated(taken), node.default))
        branches = []
        for test, block in arms:
            if test == TRUE:
                self._block(block, Scope(scope))
            elif test != FALSE:
                branches.append((test, self._branch(test, block, None, scope)[0]))
        self._variables.merge(branches)

    def _cases(self, node: syntax.Switch, scope: Scope) -> list[tuple[list[int], syntax.Block]]:
        cases, seen = [], set()
        for nodes, block in node.cases:
            labels = [self._evaluator.integer(label, scope, "a `case`") for label in nodes]
            for label in labels:
                if label in seen:
                    raise InputError(f"the `switch` has the case {label} twice")
                seen.add(label)
            cases.append((labels, block))
        return cases

    def run_while(self, node: syntax.While, scope: Scope) -> None:
        self.loops += 1
        try:
            while test := self._test(node.condition, scope):
                if test is not True:
                    raise InputError(f"`while` on measured bits is not supported, {WHY_NOT_WHILE}")
                self._context.spend(node.weight)
                self._block(node.body, Scope(scope))
        finally:
            self.loops -= 1

    def run_for(self, node: syntax.For, scope: Scope) -> None:
        evaluator = self._evaluator
        members, count = self._members(node, scope)
        self._context.spend(_LOOP)
        self._context.afford(count * max(1, node.body.least))
        is_plain = isinstance(members, range) and node.type == syntax.Type("int")
        self.loops += 1
        try:
            for member in members:
                if node.type and not is_plain:
                    member = evaluator.cast(member, node.type, scope)
                counter = Scope(scope)
                counter[node.name] = evaluator.measured.settled(member)
                self._context.spend(not node.body.weight)
                self._block(node.body, Scope(counter))
        finally:
            self.loops -= 1

    def _members(self, node: syntax.For, scope: Scope) -> tuple[Sequence[Value], int]:
        if type(node.values) is syntax.Range:
            start, step, end = self._evaluator.bounds(node.values, scope)
            if start is None or end is None or step == 0:
                raise InputError("a loop's range needs a start, an end, and a step that is not 0")
            members = range(start, end + (1 if step > 0 else -1), step)
            return members, max(0, (end - start) // step + 1)
        fractional = node.type is not None and node.type.fractional
        value = self._evaluator.value(node.values, scope, fractional)
        if isinstance(value, Wires) and not value.quantum:
            value = tuple(Wires(False, (bit,), True) for bit in value.numbers)
        elif isinstance(value, Word) and getattr(value.like, "kind", None) == "bit":
            value = tuple(Word((digit,), False) for digit in value.digits)
        elif getattr(value, "kind", None) == "bit":
            value = tuple(bool(value.number >> place & 1) for place in range(value.width))
        if not isinstance(value, tuple):
            raise InputError("a loop runs over a range, a set, an array or a register of bits")
        return value, len(value)
