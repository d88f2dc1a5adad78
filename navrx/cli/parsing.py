"""From a command line to a call of an annotated function."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from navrx.errors import UsageError

HELP_OPTIONS = ["-h", "--help"]


def choose(program: str, summary: str, commands: Mapping[str, str], arguments: Sequence[str]) -> str | None:
    """The command that the first argument names; or None, having printed the list of them."""
    if not arguments or arguments[0] in HELP_OPTIONS:
        width = max(map(len, commands)) + 2
        print(f"Usage: {program} COMMAND [ARGUMENTS]\n\n  {summary}\n\nCommands:")
        print("\n".join(f"  {name:{width}}{text}" for name, text in commands.items()))
        print(f"\n`{program} COMMAND --help` gives a command's options.")
        return None
    if arguments[0] not in commands:
        raise UsageError(f"`{program}` has no command {arguments[0]!r}; it has {', '.join(commands)}")
    return arguments[0]


def invoke(program: str, function: Callable[..., Any], arguments: Sequence[str]) -> Any:
    """Call `function` with the arguments that its typer annotations describe. `--help` gives None."""
    import typer

    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(context_settings={"help_option_names": HELP_OPTIONS, "max_content_width": 110})(function)
    command = typer.main.get_command(app)
    try:
        with command.make_context(program, list(arguments)) as context:
            return command.invoke(context)
    except typer.Exit as stop:
        return stop.exit_code or None
    except typer.TyperException as error:
        raise UsageError(" ".join(error.format_message().split())) from error


def expand(function: Callable[..., Any], **groups: Callable[..., Any]) -> Callable[..., Any]:
    """`function`, with each parameter named in `groups` replaced by those of the function that makes it.

    This is how commands share a set of options without repeating it.
    """
    parameters: list[inspect.Parameter] = []
    members = {name: inspect.signature(group, eval_str=True).parameters for name, group in groups.items()}
    for name, parameter in inspect.signature(function, eval_str=True).parameters.items():
        parameters += [] if name in groups else [parameter]
    for group_parameters in members.values():
        parameters += group_parameters.values()

    def expanded(**values: Any) -> Any:
        made = {name: groups[name](**{key: values.pop(key) for key in members[name]}) for name in groups}
        return function(**values, **made)

    return described(expanded, parameters, function.__doc__)


def deferred(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function with the same parameters, which returns the call instead of making it."""

    def defer(**values: Any) -> Callable[[], Any]:
        return partial(function, **values)

    parameters = inspect.signature(function, eval_str=True).parameters
    return described(defer, list(parameters.values()), function.__doc__)


def described(
    function: Callable[..., Any], parameters: list[inspect.Parameter], doc: str | None = None
) -> Callable[..., Any]:
    """`function`, which takes any keywords, made to show these parameters."""
    by_keyword = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    function.__signature__ = inspect.Signature(by_keyword)  # type: ignore[attr-defined]
    function.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    function.__doc__ = doc
    return function
