"""`tilt_estimator_node`. What is slow to import waits until `main` has taken over the signals."""

import gc
import os
import signal
import sys
from pathlib import Path

from ..errors import TiltEstimatorError


def main(arguments: list[str] | None = None) -> int:
    """Run the node until SIGINT or SIGTERM. Returns 0, or 1 after one line that names a bad input."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # On matrices this small, its threads only spin.
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: signals.append(number))
    signal.pthread_sigmask(
        signal.SIG_UNBLOCK, {signal.SIGINT}
    )  # demo.launch.py blocks it while Python starts.
    try:
        _run(sys.argv if arguments is None else arguments, signals)
    except TiltEstimatorError as error:
        print(f"tilt_estimator_node: error: {error}", file=sys.stderr)
        return 1
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)  # launch sends a second one while Python is on its way out.
    return 0


def _run(arguments: list[str], signals: list[int]) -> None:
    from tempfile import TemporaryDirectory

    from ..requirements import explained

    try:
        import rclpy
        from rclpy.signals import SignalHandlerOptions
    except ImportError as error:
        raise TiltEstimatorError(f"the node needs ROS 2, so source its setup file first ({error})") from None
    try:
        from .arguments import normalised
        from .node import TiltEstimatorNode
    except ImportError as error:
        raise TiltEstimatorError(explained(error) or str(error)) from None
    if signals:
        return

    with TemporaryDirectory() as folder:
        arguments = normalised(arguments, Path(folder))
        try:
            rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        except RuntimeError as error:
            raise TiltEstimatorError(f"bad ROS arguments: {' '.join(str(error).split())}") from None
    try:
        node = TiltEstimatorNode()
        # A service call must not hold the interpreter for long, nor a collection walk what is here to stay.
        sys.setswitchinterval(0.0002)
        gc.freeze()
        node._serve(lambda: not signals)
        node.destroy_node()
    finally:
        rclpy.try_shutdown()


if __name__ == "__main__":
    sys.exit(main())
