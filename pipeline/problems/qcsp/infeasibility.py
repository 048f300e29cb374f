"""Why a vessel has no crane plan. Given time, any task within a crane's reach can be done."""

from pipeline.problems.qcsp.instance import QcspInstance


def infeasibility_reasons(instance: QcspInstance) -> list[str]:
    if instance.rail is None:
        return []
    first, last = instance.rail
    spacing, count = instance.safety_margin + 1, len(instance.cranes)
    if last - first < spacing * (count - 1):
        return [
            f"the rail from bay {first} to {last} is too short for {count} cranes with "
            f'safety_margin {instance.safety_margin}, so none can reach task "{task.name}"'
            for task in instance.tasks[:1]
        ]
    reach = {
        crane.name: range(first + spacing * k, last - spacing * (count - 1 - k) + 1)
        for k, crane in enumerate(instance.cranes)
    }
    reasons = []
    for task in instance.tasks:
        where = f'task "{task.name}" in bay {task.bay}'
        if task.crane is not None and task.bay not in reach[task.crane]:
            bays = reach[task.crane]
            reasons.append(
                f'{where} is held to crane "{task.crane}", which serves only bays '
                f"{bays[0]} to {bays[-1]}"
            )
        elif not any(task.bay in bays for bays in reach.values()):
            reasons.append(
                f"no crane can reach {where} while all {count} stay on the rail, "
                f"which runs from bay {first} to {last}"
            )
    return reasons
