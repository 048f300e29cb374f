"""Why no plan can exist. Every reason given here is a proof; finding none proves nothing."""

from pipeline.problems.bap.instance import BapInstance


def infeasibility_reasons(instance: BapInstance) -> list[str]:
    return []
