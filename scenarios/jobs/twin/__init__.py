"""The digital twin's three jobs, which hold a scenario against a real plant's log.

`calibrate` fits scenario keys to the log, `monitor` raises alerts where the plant departs from the model, and
`forecast` tells the operator what to do in the coming days. The machinery that they share is in `sim.twin`.
"""
