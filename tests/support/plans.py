"""Short ways to read a plan's file, and to plan again."""

from pipeline.files.plans import PlanFile
from pipeline.planning.replanning.search import Replanning


def read_plan(path, instance, options=None):
    return PlanFile(path, options).plan_for(instance)


def replan(case, settings, seed, start, pins=(), stop=None, workers=1, **past):
    return Replanning(case, start, pins, **past).run(settings, seed, stop, workers)
