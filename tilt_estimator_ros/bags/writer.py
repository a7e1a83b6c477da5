"""Writing an MCAP bag that rosbag2 plays, from Humble on."""

from functools import cache
from pathlib import Path
from types import TracebackType
from typing import Any, Final

from rosbags.interfaces import (
    Connection,
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from ..errors import TiltEstimatorError

# Version 9 spells QoS policies as words, which Humble cannot parse. Later distributions read 8 as well.
METADATA_VERSION: Final = 8

_UNSET = QosTime(0, 0)
_LATCHED = Qos(
    history=QosHistory.KEEP_LAST,
    depth=1,
    reliability=QosReliability.RELIABLE,
    durability=QosDurability.TRANSIENT_LOCAL,
    deadline=_UNSET,
    lifespan=_UNSET,
    liveliness=QosLiveliness.AUTOMATIC,
    liveliness_lease_duration=_UNSET,
    avoid_ros_namespace_conventions=False,
)


@cache
def typestore() -> Any:
    """Return the standard message types."""
    return get_typestore(Stores.ROS2_JAZZY)


class BagWriter:
    """A new bag in `directory`, which must not exist yet. Use it with `with`."""

    def __init__(self, directory: str | Path) -> None:
        if Path(directory).exists():
            raise TiltEstimatorError(f"cannot write a bag to {directory}: it exists already")
        self._writer = Writer(Path(directory), version=METADATA_VERSION, storage_plugin=StoragePlugin.MCAP)
        self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        self._connections: dict[str, Connection] = {}

    def __enter__(self) -> "BagWriter":
        self._writer.open()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self._writer.__exit__(kind, error, traceback)

    def write(self, topic: str, message_type: str, stamp_ns: int, data: bytes, latched: bool = False) -> None:
        """Add a CDR message. A topic is latched (transient local) if its first message says so."""
        connection = self._connections.get(topic)
        if connection is None:
            connection = self._connections[topic] = self._writer.add_connection(
                topic, message_type, typestore=typestore(), offered_qos_profiles=[_LATCHED] if latched else []
            )
        self._writer.write(connection, stamp_ns, data)
