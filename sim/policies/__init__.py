"""Control policies: when to come down, when to go up, and what height to seek."""

from .look_ahead import PERFECT_FORECAST
from .optimal import UPPER_BOUND, Greedy
