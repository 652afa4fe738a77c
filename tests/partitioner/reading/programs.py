"""Seeded random OpenQASM 3 programs on four qubits. Only the text is made, not its meaning."""

import random

STANDARD = {  # angles and qubits
    **dict.fromkeys(("x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "id"), (0, 1)),
    **dict.fromkeys(("p", "rx", "ry", "rz", "phase", "u1"), (1, 1)),
    **dict.fromkeys(("cx", "CX", "cy", "cz", "ch", "swap"), (0, 2)),
    **dict.fromkeys(("cp", "cphase", "crx", "cry", "crz"), (1, 2)),
    **{"ccx": (0, 3), "cswap": (0, 3), "cu": (4, 2), "u2": (2, 1), "u3": (3, 1), "U": (3, 1)},
    "gphase": (1, 0),
}
EVERYTHING = frozenset(
    {"sets", "backwards", "aliases", "angles", "casts", "roots", "box", "pragmas", "defs", "bits"}
)
QUBITS = 4


class Program:
    """`features` are those of `EVERYTHING` that may occur, and "dynamic" for measurements."""

    ANGLE_WIDTHS = ("", "[5]", "[20]")
    CAST_DECIMALS = 2

    def __init__(self, seed, features=EVERYTHING, gates=STANDARD, header='include "stdgates.inc";'):
        self.rng, self.features, self.gates = random.Random(seed), features, dict(gates)
        self.floats, self.integers, self.angles, self.names = [], [], [], 0
        self.measurements = 0
        lines = ["OPENQASM 3.0;", header, f"qubit[{QUBITS}] q;"]
        lines += [self.constant() for _ in range(3)]
        lines += [self.definition() for _ in range(2)]
        self.routines = []
        if "defs" in features:
            lines += [self.subroutine() for _ in range(2)]
        if "dynamic" in features:
            lines += [
                "bit[3] c;\nbit[2] d;\nbit f;",
                "def look(qubit a) -> bit { bit b; h a; measure a -> b; return b; }",
                "def both(qubit[2] a) -> bit[2] { cx a[0], a[1]; return measure a; }",
                "def odd(bit[3] b) -> bit { return b[0] ^ b[1] ^ b[2]; }",
                "c = measure q[0:2];",
            ]
        lines += [self.statement("q", QUBITS, 2) for _ in range(8)]
        self.text = "\n".join(lines) + "\n"

    def pick(self, *choices):
        """Call one of them. A pair is a feature, and what may be called only with that."""
        allowed = [c for c in choices if callable(c) or c[0] in self.features]
        chosen = self.rng.choice(allowed)
        return (chosen if callable(chosen) else chosen[1])()

    def takes(self, gate, modifier):
        return True

    def argument(self):
        return self.real()

    def name(self, stem):
        self.names += 1
        return f"{stem}_{self.names}"

    def integer(self, depth=2):
        rng, deeper = self.rng, lambda: self.integer(depth - 1)
        if depth == 0:
            return rng.choice([*self.integers, *map(str, range(6))])
        return self.pick(
            lambda: self.integer(0),
            lambda: f"({deeper()} {rng.choice('+*')} {deeper()})",
            lambda: f"({deeper()} % {rng.randint(1, 4)})",
            lambda: f"{rng.randint(1, 3)} ** {rng.randint(0, 2)}",
            ("casts", lambda: f"mod({deeper()}, {rng.randint(1, 4)})"),
            ("casts", lambda: f"int({deeper()} / {rng.randint(1, 3)})"),
            ("casts", lambda: f"int[8]({rng.uniform(0, 5):.{self.CAST_DECIMALS}f})"),
            ("bits", lambda: f"(int((-{deeper()} - 1) / 2) + (-7 % 3) + 1) ** 2"),
            ("bits", lambda: f"uint[3]({deeper()})"),
            ("bits", lambda: f"(int[3]({deeper()}) + 4)"),
            ("bits", lambda: f'popcount("{rng.getrandbits(4):04b}")'),
            ("bits", lambda: f"rot{rng.choice('lr')}(uint[4]({deeper()}), {rng.randint(-5, 5)})"),
            ("bits", lambda: f"(uint[4]({deeper()}) {rng.choice(['<<', '>>'])} 1)"),
            ("bits", lambda: f"(~uint[3]({deeper()}) {rng.choice('&|^')} uint[3](0b101))"),
        )

    def real(self, depth=2):
        rng, deeper = self.rng, lambda: self.real(depth - 1)
        if depth == 0:
            return rng.choice([*self.floats * 2, "pi", "tau", "euler", f"{rng.uniform(0, 3):.4f}"])
        return self.pick(
            lambda: self.real(0),
            lambda: f"-{self.real(0)}",
            lambda: f"{deeper()} {rng.choice('+-*')} {deeper()}",
            lambda: f"({deeper()}) / {rng.randint(2, 7)}",
            lambda: f"0.37 * {self.integer(1)}",
            lambda: f"({deeper()}) ** 2 / 9",
            lambda: f"{rng.choice(['sin', 'cos', 'arctan'])}({deeper()})",
            lambda: f"{rng.choice(['sqrt', 'log', 'exp', 'tan'])}(1.01 + cos({deeper()}) / 2)",
            lambda: f"{rng.choice(['arcsin', 'arccos'])}(sin({deeper()}) / 2)",
            ("casts", lambda: f"{rng.choice(['floor', 'ceiling'])}({deeper()} + 0.0123457) / 2"),
            ("casts", lambda: f"float({self.integer(1)}) / 4"),
            ("bits", lambda: f"mod({deeper()}, 1.2345)"),
            ("bits", lambda: f"-2.0 ** 2 ** {self.real(0)} ** 0"),
        )

    def angle(self):
        a, b = (self.rng.choice(self.angles) for _ in range(2))
        forms = [a, f"{a} / 2", f"3 * {a}", f"-{a} / 3", f"({a} + {b}) / 2", f"({a} - {b}) / 4"]
        return self.rng.choice(forms)

    def constant(self):
        kinds = ["float", "int", *["angle"] * ("angles" in self.features)]
        kind, name = self.rng.choice(kinds), self.name("k")
        value = self.integer() if kind == "int" else self.real()
        {"float": self.floats, "int": self.integers, "angle": self.angles}[kind].append(name)
        if kind == "angle":
            return f"const angle{self.rng.choice(self.ANGLE_WIDTHS)} {name} = {value} + 0.01;"
        return f"const {kind} {name} = {value};"

    def gate(self, qubits):
        """A gate on some of these operands."""
        rng = self.rng
        name = rng.choice([n for n, (_, width) in self.gates.items() if width <= len(qubits)])
        angles, width = self.gates[name]
        modifiers = []
        for _ in range(rng.choice([0, 0, 1, 1, 2, 3])):
            word = rng.choice(["inv", "pow", "ctrl", "negctrl"])
            if not self.takes(name, word):
                continue
            if word == "pow":
                word = (
                    f"pow({rng.choice([-2, 0, 2, 3, *[0.5, -0.3] * ('roots' in self.features)])})"
                )
            elif word != "inv":
                if not (count := rng.randint(0, len(qubits) - width)):
                    continue
                word, width = word if count == 1 else f"{word}({count})", width + count
            modifiers.append(f"{word} @ ")
        use_angle = lambda: self.angles and rng.random() < 0.3  # noqa: E731
        values = ", ".join(self.angle() if use_angle() else self.argument() for _ in range(angles))
        call = f"{name}({values})" if angles else name
        return f"{''.join(modifiers)}{call} {', '.join(rng.sample(qubits, width))};"

    def definition(self):
        """Its parameters are in no alphabetical order."""
        rng, name, outer = self.rng, self.name("g"), self.floats
        parameters = rng.sample(["theta", "phi", "p10", "p2", "alpha"], rng.randint(0, 3))
        qubits = rng.sample(["b", "a", "c"], rng.randint(1, 3))
        self.floats = [*outer, *parameters * 2] if "angles" in self.features else outer
        body = [self.gate(qubits) for _ in range(3)]
        body += [f"ry({parameter}) {rng.choice(qubits)};" for parameter in parameters]
        self.floats, self.gates[name] = outer, (len(parameters), len(qubits))
        brackets = f"({', '.join(parameters)})" if parameters else ""
        return f"gate {name}{brackets} {', '.join(qubits)} {{ {' '.join(body)} }}"

    def subroutine(self):
        name, size = self.name("f"), self.rng.randint(2, 3)
        self.floats.append("v")
        self.integers.append("n")
        features, self.features = self.features, self.features - {"dynamic"}
        body = " ".join(self.statement("r", size, 1) for _ in range(2))
        del self.floats[-1], self.integers[-1]
        self.features = features
        self.routines.append((name, size))
        return f"def {name}(float v, qubit[{size}] r, int n) {{ {body} }}"

    def selection(self, register, size, count):
        rng = self.rng
        start = rng.randint(0, size - count)
        end = start + count - 1
        return self.pick(
            lambda: f"{register}[{start}:{end}]",
            lambda: f"{register}[0:2:2]" if count == 2 < size else f"{register}[{start}:{end}]",
            (
                "sets",
                lambda: f"{register}[{{{', '.join(map(str, rng.sample(range(size), count)))}}}]",
            ),
            ("backwards", lambda: f"{register}[{end}:-1:{start}]"),
            ("backwards", lambda: f"{register}[{start - size}:{end - size}]"),
            ("backwards", lambda: f"{register}[{start}:{end - size}]"),
            ("backwards", lambda: f"{register}[{end - size}:-1:{start - size}]"),
        )

    def statement(self, register, size, depth):
        rng = self.rng
        back = "backwards" in self.features
        singles = [f"{register}[{i - size * (back and rng.random() < 0.3)}]" for i in range(size)]
        simple = [
            *[lambda: self.gate(singles)] * 4,
            lambda: f"ry({self.real()}) {self.selection(register, size, rng.randint(1, size))};",
            lambda: f"h {register}[{self.integer()} % {size}];",
            ("pragmas", lambda: f"\n@note any ; text {{ /* here\n{self.gate(singles)}"),
            ("dynamic", lambda: self.measurement(register, size)),
        ]
        if depth == 0:
            return self.pick(*simple)

        def block():
            return f"{{ {' '.join(self.statement(register, size, depth - 1) for _ in range(2))} }}"

        def loop():
            name = self.name("i")
            values = ["[0:1]", "[1:2:4]", "{3, 0}", *["[2:-1:1]", "[1:0]"] * back]
            self.integers.append(name)
            text = f"for int {name} in {rng.choice(values)} {block()}"
            self.integers.pop()
            return text

        def alias():
            name = self.name("r")
            joined = f"{register}[{size - 1}:{size - 1}] ++ {register}[0:0]"
            value = rng.choice([self.selection(register, size, 2), joined])
            return f"let {name} = {value}; {self.statement(name, 2, depth - 1)}"

        def call():
            name, count = rng.choice(self.routines or [(None, size + 1)])
            if count > size:
                return self.gate(singles)
            return (
                f"{name}({self.real()}, {self.selection(register, size, count)}, {self.integer()});"
            )

        def branch():
            """Nothing is measured within, so no test goes stale."""
            test, self.measurements = self.condition(2), self.measurements + 100
            text = f"if ({test}) {block()}" + (f" else {block()}" if rng.random() < 0.5 else "")
            self.measurements -= 100
            return text

        return self.pick(
            *simple,
            loop,
            lambda: f"if ({self.integer()} > 2) {block()} else {block()}",
            lambda: (
                f"swap {register}[0:{size // 2 - 1}], {register}[{size // 2}:{size // 2 * 2 - 1}];"
            ),
            ("aliases", alias),
            ("defs", call),
            ("box", lambda: f"box {block()}"),
            ("box", lambda: f"barrier {register}; delay[2 * 10ns] {singles[0]};"),
            *[("dynamic", branch)] * 5,
        )

    def measurement(self, register, size):
        rng, qubit = self.rng, f"{register}[{self.rng.randrange(size)}]"
        if self.measurements >= 2 or any(name.startswith("i_") for name in self.integers):
            return f"h {qubit};"
        self.measurements += 1
        pair = self.selection(register, size, 2)
        forms = [f"f = measure {qubit};", f"measure {qubit} -> c[-1];", f"reset {qubit};"]
        forms += [f"c[1] = look({qubit});", f"d = both({pair});", f"c[2:-1:1] = measure {pair};"]
        return rng.choice([*forms, f"measure {qubit};"])

    def condition(self, depth):
        rng, deeper = self.rng, lambda: self.condition(depth - 1)
        compare = rng.choice(["==", "!=", "<", "<=", ">", ">="])
        bit = lambda: rng.choice(["c[0]", "c[1]", "c[-1]", "d[0]", "d[1]", "f"])  # noqa: E731
        numbers = ["c", "c[1:2]", "c[{2, 0}]", "uint[3](c)", "int[3](c)", "popcount(c)", "(~c)"]
        numbers += ["(c & 5)", "(c << 1)", "rotl(c, 1)", "(c[0:1] ^ d)", "(uint[3](c) % 3)"]
        numbers += [f"({bit()} + 2 * {bit()} - {bit()})", "(int[3](c) >> 1)", "(c | 9)"]
        if depth == 0:
            simple = f"{rng.choice(numbers)} {compare} {rng.randint(-1, 4)}"
            both = f"{rng.choice(numbers)} {compare} {rng.choice(numbers)}"
            return rng.choice([bit(), f"!{bit()}", "odd(c)", "bool(c)", simple, simple, both])
        operator = rng.choice(["&&", "||", "^", "&", "|", "==", "!="])
        return rng.choice(
            [deeper(), f"!({deeper()})", f"({deeper()}) {operator} ({deeper()})", self.condition(0)]
        )
