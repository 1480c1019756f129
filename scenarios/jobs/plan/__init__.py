"""Answers "should we build it here?": the cheapest way to meet a demand for water at a site.

`plan` is the entry point, and goes through these steps:

1. `start` checks the question. `site` prepares the weather, and a thinned sample of it for quick trials. `hilltop`
   lifts it to the nets' hill.
2. `options` designs or prices each way to the water. `search` looks for the cheapest design, or `budget` for the most
   water. `layouts` lists what they may vary, and `trials` prices each try. `measured_nets` takes nets from readings.
3. `final_design` gives the winner round sizes and a tank, on the whole record. `teams` gives a fleet its crew.
4. `sampling` finds the uncertainty of its cost, by Monte Carlo and one input at a time. `ranking` compares the options.
5. `break_even` finds how far an input must move to change the answer.
"""
