"""Finds and names a bag's topics."""

from .reader import Bag

STRING = "std_msgs/msg/String"
MOST_TOPICS_LISTED = 100


def matching_topics(bag: Bag, name: str) -> list[str]:
    """Return the bag's topics that `name` can mean: /name, or if it is relative, those that end so."""
    ending = "/" + name.removeprefix("~").lstrip("/")
    # A ROS 1 recorder keeps a topic's name as it was typed, perhaps with no slash.
    rooted = {topic: "/" + topic.lstrip("/") for topic in bag.topics}
    if exact := [topic for topic in rooted if rooted[topic] == ending]:
        return [max(exact, key=lambda topic: bag.topics[topic].count)]
    return [] if name.startswith("/") else [topic for topic in rooted if rooted[topic].endswith(ending)]


def topic_list(bag: Bag) -> str:
    """Name the bag's topics, with their types, for a message."""
    names = [f"{name} ({topic.message_type.rpartition('/')[2]})" for name, topic in bag.topics.items()]
    more = f" and {len(names) - MOST_TOPICS_LISTED} more" if names[MOST_TOPICS_LISTED:] else ""
    return ", ".join(names[:MOST_TOPICS_LISTED]) + more
