"""The copy of a workflow that a results folder keeps."""

from pipeline.formats.yaml_text import yaml_text
from pipeline.model.hashing import digest
from pipeline.results.folder import instance_file, plain_name
from pipeline.sweep.workflow.design import Design


def recorded(design: Design) -> tuple[str, str]:
    """The sweep's name, and a workflow that repeats it from the folder's own instances."""
    data = design.workflow.model_dump(
        mode="json", exclude_none=True, exclude={"reading", "best_known", "published"}
    )
    files = (instance_file(instance.name, instance.content_hash()) for instance in design.instances)
    data.pop("instances", None)
    data = {"format_version": data["format_version"], "name": design.name} | data
    data["instances"] = [f"../instances/{name}" for name in dict.fromkeys(files)]
    return f"{plain_name(design.name)}-{digest(data)[:8]}", yaml_text(data)
