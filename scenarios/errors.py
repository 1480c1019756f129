"""The error for a user's mistake in a scenario, a study or a command."""


class ScenarioError(ValueError):
    """The message names the cause and the cure."""


def explain(error: BaseException) -> str | None:
    """The message for an error that the user can mend; None for any other."""
    from airhes_model import DesignError
    from sim import SimulationError
    from weather import WeatherError

    if isinstance(error, ScenarioError | DesignError | SimulationError | WeatherError):
        return str(error)
    if isinstance(error, OSError):
        return (
            f"{error.filename or 'a file'} cannot be used: {error.strerror or error}. "
            "Check the path, its permissions and the free space."
        )
    return None
