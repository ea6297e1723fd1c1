# States, inputs and the derivatives that the system has there.
# To answer a Probes message, copy its fields and add `derivatives`.

# As in Probes. If empty, the names alone identify the problem.
string problem
# The batch that this answers, or 0 for samples that nobody asked for.
uint64 batch

string[] state_names
string[] input_names

# One row a sample, row after row. `derivatives` has the shape of `states`.
float64[] states
float64[] inputs
float64[] derivatives

# Why the batch could not be answered. Empty if it was.
string error
