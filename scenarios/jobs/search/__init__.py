"""The design optimiser behind ``airhes optimize``.

`optimize` is the entry point. `space` says what may vary, `goal` scores a design, and `evolution` does the searching.
"""
