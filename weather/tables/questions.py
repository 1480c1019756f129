"""What only the user can settle."""

from ..dataset import WeatherError


class Ambiguity(WeatherError):
    """Something that only the user can tell. The reader of the table knows which scenario table takes the answer."""

    def __init__(self, problem: str, option: str, *examples: str) -> None:
        super().__init__(problem, option, *examples)

    def asked(self, table: str) -> WeatherError:
        problem, option, *examples = self.args
        return WeatherError(f"{problem}. Say which, with --set {table}.{option}={' or '.join(examples)}")


class NotUnderstood(WeatherError):
    """A file whose structure is not that of any table known here. It need not be damaged."""
