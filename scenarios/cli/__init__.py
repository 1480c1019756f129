"""The `airhes` command. Each command imports what it needs when it runs, so that help is quick."""

import sys
from collections.abc import Callable

import typer

from ..compute.process import own_process
from ..errors import escaped, explain
from . import basics, campaign, nets, parts, serve, studies, twin, weather
from .options import with_globs_gathered
from .terminal import escaping, noting

app = typer.Typer(
    help=(
        "Simulate a tethered cloud-water plant, or a related one, through real or synthetic weather. Start with: "
        "airhes run practical-pilot"
    ),
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (
    studies.plan,
    nets.nets,
    basics.run,
    serve.serve,
    basics.design,
    basics.presets,
    basics.init,
    basics.validate,
):
    app.command()(command)
for study in (studies.compare, studies.ensemble, studies.sensitivity, studies.sweep, studies.optimize):
    app.command()(study)
app.command("map")(studies.site_map)
app.command()(parts.parts)
app.command()(campaign.campaign)


def _add_group(name: str, summary: str, *commands: Callable) -> None:
    group = typer.Typer(help=summary, no_args_is_help=True, rich_markup_mode=None)
    for each in commands:
        group.command()(each)
    app.add_typer(group, name=name)


_add_group("weather", "Inspect, fit or download weather.", weather.inspect, weather.fit, weather.fetch)
_add_group(
    "twin", "Keep the model in step with a real plant.", twin.calibrate, twin.monitor, twin.forecast, twin.example
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"airhes {version('airhes')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_show_version, is_eager=True, help="Show the version."),
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Run the command. A user's mistake ends it with a message and the code 2."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if arguments is None and sys.argv[1:] and not {"-h", "--help", "--version"} & {*sys.argv}:
        own_process()
    try:
        with escaping(), noting():
            app(with_globs_gathered(sys.argv[1:] if arguments is None else arguments), prog_name="airhes")
    except (ValueError, OSError) as error:
        message = explain(error)
        if message is None:
            raise
        print(f"Error: {escaped(message)}", file=sys.stderr)
        sys.exit(2)
