OPENQASM 3.0;
// The program of QPU 1, of 2.
// The final value of c[0] is here.
// Input qubit 0 starts on qpu0_data[0] and ends on qpu1_data[1].
// Input qubit 2 starts on qpu1_data[0] and ends on qpu1_data[0].
include "stdgates.inc";
input float[64] a;
bit[1] c;
bit[2] link_bits;
qubit[2] qpu1_data;
qubit[1] qpu1_comm;
// This QPU's half of a Bell pair. It waits until QPU `peer` reaches the same `number`.
gate epr_half(peer, number) half { }
// (peer, number, value): returns at once.
extern send(uint, uint, bit);
// (peer, number): waits for that message.
extern receive(uint, uint) -> bit;
epr_half(0, 0) qpu1_comm[0];
link_bits[1] = receive(0, 0);
if (link_bits[1]) {
  x qpu1_comm[0];
}
link_bits[0] = receive(0, 1);
if (link_bits[0]) {
  z qpu1_comm[0];
}
swap qpu1_comm[0], qpu1_data[1];
U(1.5707963267948966, 0.0, 3.141592653589793) qpu1_data[1];
cp(3.141592653589793) qpu1_data[1], qpu1_data[0];
c[0] = measure qpu1_data[1];
send(0, 2, c[0]);
