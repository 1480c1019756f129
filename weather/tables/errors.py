"""The two ways in which a sound file can stop the table reader: it has two meanings, or none that is known."""

from dataclasses import replace

from airhes_base.messages import Question

from ..dataset import WeatherError


class AmbiguityError(Exception):
    """A file that can be read in several ways. Its question's key is a field of `Dialect`, such as ``date_order``.

    The steps of the reader do not know whether they read weather or a log. Their caller does, and calls `for_user`.
    """

    def __init__(self, problem: str, question: Question) -> None:
        super().__init__(problem, question)
        self.problem = problem
        self.question = question

    def for_user(self, option: str) -> WeatherError:
        """The error that asks for the answer in the scenario table `option`."""
        question = replace(self.question, key=f"{option}.{self.question.key}")
        return WeatherError(f"{self.problem}. Say which, with ", question)


class UnknownLayoutError(WeatherError):
    """A file whose structure is not that of any table known here. It need not be damaged."""
