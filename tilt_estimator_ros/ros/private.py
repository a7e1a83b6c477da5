"""All use of rclpy's private API. Where it is missing, the node falls back on a public executor.

rclpy's executors rebuild their wait set in Python for every message, which costs several times the estimator.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from .feeder import Take

try:
    from rclpy.impl.implementation_singleton import rclpy_implementation as _rclpy
except ImportError:
    _rclpy = None


def can_take() -> bool:
    """Whether messages can be taken from a subscription without an executor."""
    return hasattr(getattr(_rclpy, "Subscription", None), "take_message")


def can_wait() -> bool:
    """Whether a subscription can also be waited for without one."""
    wait_set = getattr(_rclpy, "WaitSet", None)
    return can_take() and all(
        hasattr(wait_set, name) for name in ("clear_entities", "add_subscription", "wait")
    )


def taker(subscription: Any) -> Take:
    """A function that gives the next message's bytes and what the middleware knows of it, or None."""
    return partial(subscription.handle.take_message, subscription.msg_type, True)


def waiter(subscription: Any, context: Any) -> Callable[[int], None]:
    """A function that waits for a message, for at most a number of ns."""
    wait_set, handle = _rclpy.WaitSet(1, 0, 0, 0, 0, 0, context.handle), subscription.handle
    clear, add, block = wait_set.clear_entities, wait_set.add_subscription, wait_set.wait

    def wait(timeout_ns: int) -> None:
        clear()
        add(handle)
        block(timeout_ns)

    return wait


def sender(publisher: Any) -> Callable[[bytes], None]:
    """A function that publishes a message's bytes."""
    return getattr(getattr(publisher, "handle", None), "publish_raw", publisher.publish)
