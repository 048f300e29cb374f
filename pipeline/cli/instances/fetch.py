"""``pipeline instances fetch``"""

from pathlib import Path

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
    """Install the published sets kim-park and meisel-bierwirth.

    The archive (0.5 MB) comes from github.com/cdfsun/bidQCSP and must match a known SHA-256.
    The sets go to your cache folder, or to $PIPELINE_CACHE_DIR, with corrections applied.
    """
    from pipeline.catalogue import fetch
    from pipeline.catalogue.sets import fetched_folder

    if archive and url:
        raise click.UsageError("Give --archive or --url, not both.")
    done = "Installed"
    if archive:
        fetch.install_from_file(archive)
    elif url or force or not fetch.is_installed():
        click.echo(f"Downloading {url or fetch.ARCHIVE_URL}", err=True)
        fetch.install_from_url(url or fetch.ARCHIVE_URL)
    else:
        done = "Already installed:"
    sets = " and ".join(f"{name} ({size} vessels)" for name, size in fetch.set_sizes().items())
    click.echo(f"{done} {sets} in {fetched_folder()}")
