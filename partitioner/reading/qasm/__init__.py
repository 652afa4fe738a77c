"""OpenQASM 2 and 3, from text to a Qiskit circuit: parse, evaluate, assemble.

The parser gives one statement's tree at a time. `interpreter.py` turns those into steps on numbered
qubits and bits. A gate is a tree with shared parts, so its size is known before it is expanded. A
value that depends on measurements is a decision diagram for each of its binary digits, over
*readings*: a bit's values between one measurement and the next.
"""
