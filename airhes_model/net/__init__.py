"""Fog nets that stand on the ground: upright mesh between posts, with a gutter, a pipe and a tank.

`spec` describes the nets, `catch` gives their water in any wind and fog, and `design` their yield and cost in a design
climate. The mesh and the prices are those of `airhes_model.practical`.
"""

from .catch import catch_m3_per_h, wind_load_n
from .design import NetDesign, cost_items, mean_catch_m3_per_h, net_design
from .spec import NetBasis, NetConstants, NetCosts, NetMesh, NetPlant, NetPrices, NetQuotes, NetSpec
