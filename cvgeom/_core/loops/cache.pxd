# The one rule of the package's small caches.

cdef enum:
    MOST_KEPT = 64


cdef inline int keep(dict cache, key, value) except -1:
    """A full cache starts over. So whoever points into a value must also hold that value."""
    if len(cache) >= MOST_KEPT:
        cache.clear()
    cache[key] = value
    return 0
