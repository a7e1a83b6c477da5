"""The demos: a generated walk, played to the real node over DDS."""
