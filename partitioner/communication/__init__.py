"""From a placement to a schedule: the copies that it needs, and the qubits that hold them."""
