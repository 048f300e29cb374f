"""Synthetic vessels that are harder on a solver than the generator's."""

import random

from pipeline.problems.qcsp.instance import QcspInstance


def awkward_vessel(seed, tasks=12, cranes=3, bays=8):
    """A crowded vessel. Ready times, pairs across bays, pins and odd times each come or not."""
    rng = random.Random(seed)

    def sometimes(count):
        return count if rng.random() < 0.4 else 0

    margin, unit = rng.choice([1, 1, 2, 0]), rng.choice([1, 1, 0.95, 2**0.5])
    late, pins, zeros = sometimes(150), sometimes(0.1), sometimes(0.2)
    work = [
        {
            "name": f"T{i}",
            "bay": bay,
            "duration": 0 if rng.random() < zeros else unit * rng.randint(5, 180),
            "crane": f"QC{bay * cranes // (bays + 1)}" if rng.random() < pins else None,
        }
        for i, bay in enumerate(sorted(rng.randint(1, bays) for _ in range(tasks)))
    ]
    order = rng.sample(work, tasks)
    density, pairs = rng.choice([1, 1, 0.5, 0]), []
    for place, before in enumerate(order):
        pairs += [(before, after) for after in order[place + 1 :]]
    precedence = [(i, j) for i, j in pairs if i["bay"] == j["bay"] and rng.random() < density]
    precedence += rng.sample(pairs, sometimes(tasks // 4))
    return QcspInstance(
        travel_time=rng.choice([1, 1, 5, 8]),
        safety_margin=margin,
        cranes=[
            {"name": f"QC{k}", "bay": 1 + k * (margin + 1), "ready": rng.randint(0, late)}
            for k in range(cranes)
        ],
        tasks=work,
        precedence=[(i["name"], j["name"]) for i, j in precedence],
        non_simultaneous=[
            (i["name"], j["name"]) for i, j in rng.sample(pairs, sometimes(tasks // 4))
        ],
    )
