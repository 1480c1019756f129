from .timing import benchmark, command_s


@benchmark
def command():
    yield "`airhes --help`", f"{command_s('--help'):.2f} s", "0.5 s"
    yield "`airhes run`, a year with its report", f"{command_s('run'):.1f} s", "5 s"
    yield "`airhes run pilot-3`, with findings", f"{command_s('run', 'pilot-3'):.1f} s", "5 s"
