"""Knowing when the estimator's side of DDS has found ours, which the counts of matches on our side do not tell."""

from collections.abc import Callable
from typing import Any

from rcl_interfaces.srv import GetParameters
from std_msgs.msg import String

from ..ros.diagnostics import LATCHED


def meet(node: Any, estimator: str, until: Callable[[Callable[[], object]], object]) -> None:
    """Return once the estimator knows all the topics that `node` has so far. `until` waits for a condition.

    A participant announces its readers in order, and its writers too. So a message that reaches a new reader,
    and an answer to a new writer, vouch for all the older ones.
    """
    client = node.create_client(GetParameters, f"{estimator}/get_parameters")
    statuses: list[bytes] = []
    node.create_subscription(String, f"{estimator}/status", statuses.append, LATCHED, raw=True)
    until(lambda: statuses and client.service_is_ready())
    until(client.call_async(GetParameters.Request()).done)
