"""``pipeline instances fetch``"""

from pathlib import Path
from typing import Any

import click


@click.command(epilog="Example: pipeline instances fetch --archive test.zip")
@click.option(
    "--archive",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Install from this copy of the archive, without the network.",
)
@click.option("--url", metavar="URL", help="Download the archive from this mirror.")
@click.option("--force", is_flag=True, help="Download even if the sets are installed.")
def command(archive: Path | None, url: str | None, force: bool) -> None:
    """Install the published instance sets, such as kim-park.

    An archive comes from its authors' repository on GitHub, and must match a known SHA-256.
    The sets go to your cache folder, or to $PIPELINE_CACHE_DIR, with corrections applied.
    """
    from pipeline.catalogue import fetch
    from pipeline.catalogue.sets import archives, fetched_folder

    if archive and url:
        raise click.UsageError("Give --archive or --url, not both.")

    def say(done: str, published: Any) -> None:
        sizes = fetch.set_sizes(published).items()
        sets = " and ".join(f"{name} ({size} {published.MEMBERS_ARE})" for name, size in sizes)
        click.echo(f"{done} {sets} in {fetched_folder()}")

    def download(address: str) -> None:
        click.echo(f"Downloading {address}", err=True)
        say("Installed", fetch.install_from_url(address))

    if archive:
        say("Installed", fetch.install_from_file(archive))
    elif url:
        download(url)
    else:
        for published in archives():
            if force or not fetch.is_installed(published):
                download(published.URL)
            else:
                say("Already installed:", published)
