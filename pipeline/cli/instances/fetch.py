"""``pipeline instances fetch``"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from pipeline.catalogue.fetch import SetSource


@click.command(epilog="Example: pipeline instances fetch kramer --from DBAP-main.zip")
@click.argument("sets", nargs=-1)
@click.option(
    "--from",
    "copy",
    type=click.Path(exists=True, path_type=Path),
    help="Install from a folder or zip file that holds the published files, without the network.",
)
@click.option(
    "--archive",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Install from this copy of test.zip, the archive of the crane sets.",
)
@click.option(
    "--url",
    metavar="URL",
    help="Download from this mirror: of test.zip, or of the folder of the one set that you name.",
)
@click.option("--force", is_flag=True, help="Download even if the sets are installed.")
def command(
    sets: tuple[str, ...], copy: Path | None, archive: Path | None, url: str | None, force: bool
) -> None:
    """Install the published instance sets, such as kim-park and cordeau, or only the named SETS.

    They come from repositories on GitHub, at fixed commits, and every file is verified. The sets
    go to your cache folder, or to $PIPELINE_CACHE_DIR, with corrections applied.
    """
    from pipeline.catalogue import fetch

    if sum(given is not None for given in (copy, archive, url)) > 1:
        raise click.UsageError("Give only one of --from, --archive and --url.")
    chosen = fetch.sources(sets)

    def download(source: "SetSource") -> None:
        if not (force or url) and fetch.is_installed(source):
            return _say("Already installed:", source)
        click.echo(f"Downloading {url or source.url}", err=True)
        source.download(url or source.url)
        return _say("Installed", source)

    if archive and not sets:
        _say("Installed", fetch.install_archive(archive))
    elif path := copy or archive:
        local = fetch.LocalCopy(path)

        def take(source: "SetSource") -> None:
            source.copy_from(local)
            _say("Installed", source)

        fetch.install_each(chosen if sets else fetch.sources_in(local), take)
    elif url and sets and len(chosen) > 1:
        raise click.UsageError("--url is the mirror of one source. Name one set.")
    else:
        fetch.install_each(chosen[:1] if url else chosen, download)


def _say(done: str, source: "SetSource") -> None:
    from pipeline.catalogue.sets import fetched_folder, instance_sets

    sizes = (f"{name} ({len(own)} {source.members_are})" for name, own in source.members.items())
    click.echo(f"{done} {' and '.join(sizes)} in {fetched_folder()}")
    for name in source.members:
        click.echo(f"  {name} is by {instance_sets()[name].source}.", err=True)
