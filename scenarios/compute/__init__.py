"""Runs the cases of a study on this machine's cores or on a cluster, with checkpoints. Knows nothing of scenarios."""
