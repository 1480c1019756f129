"""Answers "should we build it here?": the cheapest way to meet a demand for water at a site.

`plan` is the entry point, and goes through these steps:

1. `site` prepares the weather, and a thinned sample of it for quick trials. `hilltop` lifts it to the nets' hill.
2. `search` looks for the cheapest design. `layouts` lists what it may vary, and `trials` prices each try.
3. `final_design` gives the winner round sizes and a tank, on the whole record.
4. `sampling` finds the uncertainty of its cost, by Monte Carlo and one input at a time.
5. `break_even` finds how far an input must move to change the answer.
"""
