"""``pipeline completion``."""

import click


@click.command("completion", epilog='Example: eval "$(pipeline completion bash)"')
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def command(context: click.Context, shell: str) -> None:
    """Print the script that completes commands and options in a shell.

    \b
    bash: add to ~/.bashrc   eval "$(pipeline completion bash)"
    zsh:  add to ~/.zshrc    eval "$(pipeline completion zsh)"
    fish: run once           pipeline completion fish > ~/.config/fish/completions/pipeline.fish
    """
    from click.shell_completion import get_completion_class

    completer = get_completion_class(shell)
    assert completer is not None
    click.echo(
        completer(context.find_root().command, {}, "pipeline", "_PIPELINE_COMPLETE").source()
    )
