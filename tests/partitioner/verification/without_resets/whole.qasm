OPENQASM 3.0;
// Input qubit 0 starts on qpu0_data[0] and ends on qpu1_data[1].
// Input qubit 1 starts on qpu0_data[1] and ends on qpu0_data[1].
// Input qubit 2 starts on qpu1_data[0] and ends on qpu1_data[0].
include "stdgates.inc";
input float[64] a;
gate epr _gate_q_0, _gate_q_1 {
  h _gate_q_0;
  cx _gate_q_0, _gate_q_1;
}
bit[1] c;
bit[2] link_bits;
qubit[2] qpu0_data;
qubit[1] qpu0_comm;
qubit[2] qpu1_data;
qubit[1] qpu1_comm;
U(abs(a) + sign(a)*conj(a), 0.0, 0.0) qpu0_data[0];
cp(3.141592653589793) qpu0_data[0], qpu0_data[1];
epr qpu0_comm[0], qpu1_comm[0];
cx qpu0_data[0], qpu0_comm[0];
link_bits[1] = measure qpu0_comm[0];
if (link_bits[1]) {
  x qpu1_comm[0];
}
reset qpu0_comm[0];
link_bits[1] = measure qpu0_comm[0];
h qpu0_data[0];
link_bits[0] = measure qpu0_data[0];
if (link_bits[0]) {
  z qpu1_comm[0];
}
reset qpu0_data[0];
link_bits[0] = measure qpu0_data[0];
swap qpu1_comm[0], qpu1_data[1];
U(1.5707963267948966, 0.0, 3.141592653589793) qpu1_data[1];
cp(3.141592653589793) qpu1_data[1], qpu1_data[0];
c[0] = measure qpu1_data[1];
if (c[0]) {
  U(1.5707963267948966, 0.0, 3.141592653589793) qpu0_data[1];
}
