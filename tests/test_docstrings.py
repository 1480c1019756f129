"""Every public function, class, method and property has a docstring, which describes each of its parameters."""

import inspect
import re
from functools import cached_property
from importlib import import_module

import pytest

PACKAGES = ("scenarios", "sim", "weather", "airhes_model")
#: Only the engine makes these, so their constructors are not for users. Their members are.
MADE_BY_THE_ENGINE = ("Air", "Outlook", "PlantHandle", "State")
#: A NumPy section that lists names, up to the next heading.
SECTION = re.compile(r"^(?:Parameters|Attributes)\n-+\n(.*?)(?=^\w[\w ]*\n---|\Z)", re.MULTILINE | re.DOTALL)
#: One or more names and perhaps a type, with an indented description under them.
ENTRY = re.compile(r"^([\w*][\w*, ]*?)(?: :.*)?\n +\S", re.MULTILINE)


def public_objects(package):
    """Each public callable of a package, and each public member that our own classes define, by its name."""
    module = import_module(package)
    for name in module.__all__:
        each = getattr(module, name)
        if callable(each):
            yield name, each
        if inspect.isclass(each):
            yield from ((f"{name}.{member}", value) for member, value in members(each))


def members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith((*PACKAGES, "airhes_base"))]
    for name in sorted({name for base in ours for name in vars(base) if not name.startswith("_")}):
        value = getattr(cls, name, None)
        is_field = name in getattr(cls, "__dataclass_fields__", ())
        if not is_field and (inspect.isroutine(value) or isinstance(value, property | cached_property)):
            yield name, value


def described(each):
    """The parameters that a docstring describes, and the scenario keys, whose declarations carry a description."""
    sections = "\n".join(SECTION.findall(inspect.getdoc(each) or ""))
    names = {name.strip(" *") for entry in ENTRY.findall(sections) for name in entry.split(",")}
    declared = getattr(each, "__dataclass_fields__", {})
    return names | {name for name, field in declared.items() if field.metadata.get("description")}


def parameters(each):
    is_plain_class = inspect.isclass(each) and (issubclass(each, Exception) or getattr(each, "_is_protocol", False))
    if not callable(each) or is_plain_class or each.__name__ in MADE_BY_THE_ENGINE:
        return []
    return [name for name in inspect.signature(each).parameters if name != "self" and not name.startswith("_")]


def faults(each):
    docstring = inspect.getdoc(each) or ""
    if not docstring or docstring.startswith(f"{getattr(each, '__name__', '')}("):  # A dataclass makes one up.
        return ["no docstring"]
    return [name for name in parameters(each) if name not in described(each)]


@pytest.mark.parametrize("package", PACKAGES)
def test_all_that_is_public_is_described(package):
    found = {name: faults(each) for name, each in public_objects(package)}
    assert len(found) > 10
    assert [f"{name}: {', '.join(lacking)}" for name, lacking in found.items() if lacking] == []


def test_a_parameter_counts_only_with_a_description_of_its_own():
    def function(first, second, third, bare, returned, mentioned):
        """Uses `mentioned`.

        Parameters
        ----------
        first : float
            A number.
        second, third
            Two more.
        bare

        Returns
        -------
        returned
            The result.
        """

    assert faults(function) == ["bare", "returned", "mentioned"]
