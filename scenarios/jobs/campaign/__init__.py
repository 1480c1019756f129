"""The test campaign: when to start, how long to measure, and when to give up.

`years` chooses the weather, and `members` flies plants with drawn inputs through it. `trials` cuts their years into
simulated campaigns, from which come the error and the stop rule. `progress` sets a real log beside those, and
`campaign` puts it all together.
"""
