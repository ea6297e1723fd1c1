# A numbered batch of questions: how fast does each state change, at these states and inputs?
# The learner repeats a batch until it has been answered on `samples`.

# Identifies the problem's states, inputs and joints.
string problem
uint64 batch

string[] state_names
string[] input_names

# One row a probe, row after row, with the columns named above.
float64[] states
float64[] inputs
