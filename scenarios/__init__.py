"""What a user runs: scenarios, presets, studies, reports and the command."""

import lazy_loader

from airhes_base.name_clashes import import_own

import_own("weather")
import_own("sim")

# The stub beside this file lists the public names. Each is imported when first used, so that `--help` is quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
