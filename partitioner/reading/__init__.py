"""Files and other toolkits' circuits, as Qiskit circuits."""
