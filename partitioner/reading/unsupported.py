"""What to write instead of control flow that is refused, in a file or in a Qiskit circuit."""

WHY_NOT_WHILE = (
    "as e-bits are planned for a list of gates whose length is known beforehand: "
    "use a `for` loop over a fixed range, with an `if` inside"
)
INSTEAD_OF = {
    "break": "shorten the loop's range, or put its body into an `if`",
    "continue": "put the rest of the loop's body into an `if`",
    "end": "put the rest of the program into an `if`",
    "extern": "write the function as a `def`",
}
