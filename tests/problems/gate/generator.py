from pipeline.model.generating import RandomStream

from . import GateInstance, Truck

OPTIONS = {"trucks": "trucks in the queue."}


def generate(*, seed: int = 1, trucks: int = 3, name: str | None = None):
    rng = RandomStream(seed)
    queue = [Truck(name=f"T{number}", duration=rng.whole(1, 9)) for number in range(trucks)]
    return GateInstance(name=name or "queue", note="Synthetic.", trucks=queue)
