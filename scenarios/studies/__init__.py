"""Studies: many runs, spread over cores or machines, that answer one design question."""
