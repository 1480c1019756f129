"""Global sensitivity analysis: which inputs cause the variance of a plant's yield and of its unit cost.

`inputs` lists what is varied, `samples` runs the plant, `sobol` holds the statistics, and `sensitivity` joins them.
"""
