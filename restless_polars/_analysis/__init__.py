"""The verbs that sum up many answers: `spread` and `isolate`."""
