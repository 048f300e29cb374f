"""The process of one parallel search: it reads the search, and writes back the result."""

import os
import pickle
import threading
import time

_SECONDS_BETWEEN_LOOKS = 0.5  # At whether the parent still lives, once it has asked for a stop.


def main() -> None:
    parent, stop = os.getppid(), threading.Event()
    # Whatever a solver prints or reads must not mix with our messages.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    search, seed = pickle.load(orders)

    def watch() -> None:
        os.read(orders.fileno(), 1)  # Returns when the parent closes the pipe, or dies.
        stop.set()
        while os.getppid() == parent:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    with answers:
        pickle.dump(search(seed, stop=stop, on_plan=None), answers)


if __name__ == "__main__":
    main()
