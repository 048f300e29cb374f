"""Jobs on instances: load, convert, generate, list, fetch and export them, and give examples."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args, get_type_hints

from pydantic import AfterValidator, create_model

from pipeline.app.requests import (
    Answer,
    Data,
    Flag,
    InstanceSource,
    Location,
    Name,
    Names,
    OptionalLocation,
    OptionalName,
    PathText,
    ReadingRequest,
    Upload,
    job,
    must_be,
)
from pipeline.catalogue.bundled import bundled_folder
from pipeline.catalogue.find import find_instance, find_instances
from pipeline.files.frames import is_frame, read_frame
from pipeline.files.instances import instance_from_data, read_any, read_instance, write_instance
from pipeline.files.sources import FileBytes
from pipeline.model.errors import InputError, NotAnInstance
from pipeline.model.fuzzy.ranking import DEFAULT_RANKING, DEFAULT_ROUNDING
from pipeline.model.fuzzy.scenarios import CRISP, find_scenario
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.instance import Document, Instance
from pipeline.model.options import option
from pipeline.problems import PROBLEMS, kinds
from pipeline.toolkit import parts
from pipeline.toolkit.documents.disk import write_atomically
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.progress import Progress

if TYPE_CHECKING:
    from pipeline.toolkit.tables import Table


def _require_frame(value: object) -> object:
    if not is_frame(value):
        raise ValueError
    return value


class LoadRequest(ReadingRequest):
    source: Annotated[
        Data | Upload | PathText | Annotated[Any, AfterValidator(_require_frame)],
        must_be("a path, a dictionary or a data frame"),
    ]
    name: OptionalName = None


@dataclass(frozen=True)
class Loaded(Answer):
    instance: Instance


@job
def load(request: LoadRequest) -> Loaded:
    """Read one instance from a file, a set, its data or a data frame."""
    if request.name is not None:
        validated(Document, {"problem": "", "name": request.name}, "load")
    found = instance_from(request.source, request.reading)
    return Loaded(found.model_copy(update={"name": request.name}) if request.name else found)


def instance_from(source: Any, reading: ReadOptions) -> Instance:
    """Turn whatever a request gives into an instance, and refuse a whole terminal."""
    if isinstance(source, Instance):
        return source
    if isinstance(source, Document):
        raise NotAnInstance(f"{source.name}: is a whole terminal. Plan it with: pipeline plan")
    if isinstance(source, Mapping):
        return instance_from_data(dict(source), "instance", "instance")
    if isinstance(source, FileBytes):
        return read_instance(source, reading)
    return read_frame(source, reading) if is_frame(source) else find_instance(source, reading)


def instance_or_terminal_from(source: Any, reading: ReadOptions) -> Document:
    """Turn whatever a request gives into an instance or a terminal."""
    terminals = [None, *(name for name in kinds() if name not in PROBLEMS)]
    if isinstance(source, Mapping) and source.get("problem") in terminals:
        from pipeline.terminal.flow import terminal_from_data

        return terminal_from_data(source)
    if isinstance(source, FileBytes):
        return read_any(source, reading)
    if isinstance(source, str) and Path(source).exists() and not Path(source).is_dir():
        return read_any(Path(source), reading)
    return source if isinstance(source, Document) else instance_from(source, reading)


class ConvertRequest(ReadingRequest):
    instance: InstanceSource
    out: OptionalLocation = None


@dataclass(frozen=True)
class Made(Answer):
    """An instance or a terminal, which was written if the request named a file."""

    document: Document


@job
def convert(request: ConvertRequest) -> Made:
    """Write an instance or a terminal, from any format that we read, in our own."""
    found, out = instance_or_terminal_from(request.instance, request.reading), request.out
    if out and is_same_file(out, request.instance):
        raise InputError(
            f"{out}: is the file that is being read. Give {option('out')} another name."
        )
    if out:
        write_instance(found, out)
    return Made(found)


def is_same_file(out: Path, source: object) -> bool:
    """Say whether writing there would destroy the file that a request reads."""
    is_on_disk = isinstance(source, str) and Path(source).exists()
    return is_on_disk and out.exists() and out.samefile(str(source))


@job
def generate(kind: str, options: Mapping[str, Any], out: Path | None = None) -> Made:
    """Make a synthetic instance or terminal."""
    from pipeline.catalogue import generators

    made = generators.generate(kind, dict(options))
    if out:
        write_instance(made, out)
    return Made(made)


def kind_names() -> list[str]:
    return list(kinds())


def generator_options() -> Iterator[tuple[str, str, type, str]]:
    """Give the kind, name, type and help of each option of each generator."""
    for kind, generator in parts.GENERATOR.of_all(kinds().values()).items():
        hints = get_type_hints(generator.generate)
        for name, text in generator.OPTIONS.items():
            yield (
                kind,
                name,
                next(iter(get_args(hints[name])), hints[name]),
                text,
            )  # int of int|None


def template_names() -> list[str]:
    from pipeline.files.templates import templates

    return list(templates())


def write_templates(kind: str | None, out: Path, force: bool) -> Iterator[tuple[Path, str]]:
    """Write one template, or all into a folder. Give each file and the command that plans it."""
    from pipeline.files.templates import templates, write_template

    known = templates()
    if out.suffix and not out.is_dir():
        if kind is None:
            raise InputError(f"say which template goes into {out}: {', '.join(known)}.")
        files = {out: known[kind]}
    else:
        chosen = [known[kind]] if kind else known.values()
        files = {out / f"{one.name}{suffix}": one for one in chosen for suffix in one.suffixes}
    for path in files:
        if path.exists() and not force:
            cure = f"Choose another {option('out')}, or add {option('force')}."
            raise InputError(f"{path}: exists already. {cure}")
    return ((path, write_template(one, path)) for path, one in files.items())


def listing(instances: Sequence[str], reading: ReadOptions) -> "Table":
    """List the instance sets, or the instances in some sets, folders or files."""
    from pipeline.catalogue.listing import instance_rows, set_rows
    from pipeline.toolkit.tables import Table, columns_of

    rows = instance_rows(find_instances(instances, reading)) if instances else set_rows()
    keys = [key for key in rows[0] if key == "best_known" or any(row[key] for row in rows)]
    notes = []
    if any(row.get("status") == "not installed" for row in rows):
        notes.append("To install the published sets, run: pipeline instances fetch")
    return Table(columns=columns_of(keys), rows=rows, notes=notes)


class FetchRequest(ReadingRequest):
    sets: Names = ()
    copy_at: OptionalLocation = None  # A folder or zip file that holds the published files.
    archive: OptionalLocation = None
    url: OptionalName = None
    force: Flag = False


def fetch(request: FetchRequest, on_installed: Callable[[str], None], progress: Progress) -> None:
    """Install published sets, and tell of each source as soon as it is there."""
    from pipeline.catalogue import fetch as sources
    from pipeline.catalogue.sets import fetched_folder, instance_sets

    chosen, url = sources.sources(request.sets), request.url

    def tell(done: str, source: sources.SetSource) -> None:
        members = source.members.items()
        sizes = (f"{name} ({len(own)} {source.members_are})" for name, own in members)
        on_installed(f"{done} {' and '.join(sizes)} in {fetched_folder()}")
        for name in source.members:
            progress.say(f"  {name} is by {instance_sets()[name].source}.")

    def download(source: sources.SetSource) -> None:
        if not (request.force or url) and sources.is_installed(source):
            return tell("Already installed:", source)
        progress.say(f"Downloading {url or source.url}")
        source.download(url or source.url)
        return tell("Installed", source)

    if request.archive and not request.sets:
        tell("Installed", sources.install_archive(request.archive))
    elif path := request.copy_at or request.archive:
        local = sources.LocalCopy(path)

        def take(source: sources.SetSource) -> None:
            source.copy_from(local)
            tell("Installed", source)

        sources.install_each(chosen if request.sets else sources.sources_in(local), take)
    elif url and request.sets and len(chosen) > 1:
        raise InputError(f"{option('url')} is the mirror of one source. Name one set.")
    else:
        sources.install_each(chosen[:1] if url else chosen, download)


class ExportRequest(ReadingRequest):
    instance: InstanceSource
    out: Location
    scenario: Name = CRISP.name
    ranking: Name = DEFAULT_RANKING
    rounding: OptionalName = None
    strengthen: Flag = True


@dataclass(frozen=True)
class Exported(Answer):
    variables: int
    binary: int
    constraints: int


@job
def export(request: ExportRequest) -> Exported:
    """Write the paper's MILP of an instance."""
    from pipeline.planning.export import SUFFIXES, model_file, model_of

    out, scenario = request.out, find_scenario(request.scenario)
    if out.suffix.lower() not in SUFFIXES:
        raise InputError(f"{out}: a model's file must end in {' or '.join(SUFFIXES)}.")
    treatment = Treatment(scenario, request.ranking, request.rounding or DEFAULT_ROUNDING)
    instance = instance_from(request.instance, request.reading)
    if not scenario.applies_to((problem := PROBLEMS[instance.problem]).vague):
        place = request.instance if isinstance(request.instance, str) else instance.name
        raise InputError(f"{place}: scenario {scenario.name} does not apply to {problem.title}.")
    model = model_of(instance.ranked(treatment), request.strengthen)
    write_atomically(out, model_file(model, out.suffix.lower()))
    return Exported(len(model.names), sum(model.whole), len(model.row_lower))


def schema_names() -> list[str]:
    return ["instance", *kinds(), "plan", "workflow", "cluster"]


def schema(name: str) -> dict[str, Any]:
    """Return the JSON Schema of a kind of file."""
    from pipeline.experiments.clusters.settings import Cluster, ClusterFile
    from pipeline.experiments.workflow.model import Workflow
    from pipeline.toolkit.documents.schemas import json_schema

    instances = {kind.name: kind.instance_type for kind in kinds().values()}
    clusters: Any = dict[str, Cluster | None] | None
    models: dict[str, Any] = {
        **instances,
        "instance": reduce(or_, instances.values()),
        "plan": reduce(or_, [kind.plan_type for kind in kinds().values()]),
        "workflow": Workflow,
        "cluster": create_model("Clusters", __base__=ClusterFile, clusters=(clusters, None)),
    }
    return json_schema(models[name], f"pipeline {name}")


def bundled_workflows() -> list[str]:
    return sorted(path.stem for path in bundled_folder("workflows").glob("*.yaml"))
