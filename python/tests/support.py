import time

import psutil

# Generous, because it only bounds a failure on a busy machine.
PATIENCE_SECONDS = 90


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.02)
    return result


def have_ended(processes):
    def has_ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(has_ended, processes))


def ids(rows):
    return sorted(rows["id"].to_numpy().tolist())


def in_polygon(frame, x, y, corners):
    """The rows from which a ray crosses an odd number of edges."""
    is_inside = frame[x] != frame[x]
    for (x1, y1), (x2, y2) in zip(corners, [*corners[1:], corners[0]], strict=True):
        if y1 != y2:
            crosses = (y1 > frame[y]) != (y2 > frame[y])
            is_inside ^= crosses & (frame[x] < x1 + (frame[y] - y1) * (x2 - x1) / (y2 - y1))
    return frame[is_inside]
