"""Other ways to the same answers: adapters for programs that are installed elsewhere, and two baselines."""
