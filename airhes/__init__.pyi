import airhes_model
import sim as sim
import weather as weather
from scenarios import *  # noqa: F403

model = airhes_model
