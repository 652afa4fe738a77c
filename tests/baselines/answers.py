"""Writing a stand-in's answer."""

KINDS = {"d": "data", "c": "comm"}


def places(text):
    """ "1c0" is QPU 1's communication qubit 0."""
    return [[int(word[0]), KINDS[word[1]], int(word[2:])] for word in text.split()]


def step(name, operands, *angles, bit=None):
    return [name, places(operands), angles, bit]


def answer(steps, starts="0d0 1d0", ends=None):
    return {"steps": steps, "starts": places(starts), "ends": places(ends or starts)}


TELEGATE = [
    step("epr", "0c0 1c0"),
    step("cx", "0d0 0c0"),
    step("measure", "0c0", bit=0),
    step("x", "1c0", bit=0),
    step("cp", "1c0 1d0", 0.7),
    step("h", "1c0"),
    step("measure", "1c0", bit=0),
    step("z", "0d0", bit=0),
]
