"""Where a program's time goes, from samples of its main thread's stack."""

import sys
import threading
import time
from collections import defaultdict
from types import FrameType

from sklearn.base import BaseEstimator

from mlshop import _drop_in
from mlshop._warnings import PACKAGE

INTERVAL = 0.004
MOST_LINES = 12


class Profile(threading.Thread):
    def __init__(self) -> None:
        super().__init__(name="mlshop report", daemon=True)
        self.seconds: dict[str, float] = defaultdict(float)

    def run(self) -> None:
        main, last = threading.main_thread().ident or 0, time.perf_counter()
        while frame := sys._current_frames().get(main):
            before, last = last, time.perf_counter()
            self.seconds[_activity(frame)] += last - before
            del frame
            time.sleep(INTERVAL)

    def __str__(self) -> str:
        ranked = sorted(self.seconds.copy().items(), key=lambda it: -it[1])
        if rest := ranked[MOST_LINES:]:
            ranked[MOST_LINES:] = [("other classes", sum(it[1] for it in rest))]
        lines = [f"{seconds:7.2f} s  {activity}" for activity, seconds in ranked]
        return "\n".join([f"Of {sum(it[1] for it in ranked):.2f} s:", *lines])


def _activity(frame: FrameType | None) -> str:
    """The innermost estimator at work, and whose code it is in."""
    is_ours = False
    while frame:
        is_ours |= frame.f_code.co_filename == f"{PACKAGE}_jobs.py"
        is_method = frame.f_code.co_varnames[:1] == ("self",)
        if is_method and issubclass(
            kind := type(frame.f_locals.get("self")), BaseEstimator
        ):
            name = kind.__name__
            if is_ours or frame.f_code.co_filename.startswith(PACKAGE):
                return f"mlshop: {name}"
            reasons = {why for own, why in _drop_in.fits.copy() if own == name and why}
            return f"scikit-learn: {name}" + "".join(
                f" ({it})" for it in sorted(reasons)
            )
        frame = frame.f_back
    return "mlshop: functions" if is_ours else "the rest of the program"
