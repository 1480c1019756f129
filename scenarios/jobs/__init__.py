"""The jobs: each takes a scenario, answers one question about it, and returns a typed outcome.

A job knows nothing of how its outcome is shown; that is for `scenarios.views`. A job that runs the scenario many times
is called a study, and each of its runs is a case.
"""
