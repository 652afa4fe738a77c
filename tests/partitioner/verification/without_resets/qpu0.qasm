OPENQASM 3.0;
// The program of QPU 0, of 2.
// Input qubit 0 starts on qpu0_data[0] and ends on qpu1_data[1].
// Input qubit 1 starts on qpu0_data[1] and ends on qpu0_data[1].
include "stdgates.inc";
input float[64] a;
bit[1] c;
bit[2] link_bits;
qubit[2] qpu0_data;
qubit[1] qpu0_comm;
// This QPU's half of a Bell pair. It waits until QPU `peer` reaches the same `number`.
gate epr_half(peer, number) half { }
// (peer, number, value): returns at once.
extern send(uint, uint, bit);
// (peer, number): waits for that message.
extern receive(uint, uint) -> bit;
U(abs(a) + sign(a)*conj(a), 0.0, 0.0) qpu0_data[0];
epr_half(1, 0) qpu0_comm[0];
cp(3.141592653589793) qpu0_data[0], qpu0_data[1];
cx qpu0_data[0], qpu0_comm[0];
link_bits[1] = measure qpu0_comm[0];
send(1, 0, link_bits[1]);
h qpu0_data[0];
reset qpu0_comm[0];
link_bits[0] = measure qpu0_data[0];
send(1, 1, link_bits[0]);
link_bits[1] = measure qpu0_comm[0];
reset qpu0_data[0];
link_bits[0] = measure qpu0_data[0];
c[0] = receive(1, 2);
if (c[0]) {
  U(1.5707963267948966, 0.0, 3.141592653589793) qpu0_data[1];
}
