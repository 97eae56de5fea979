"""The public questions, each answered through the prover."""
